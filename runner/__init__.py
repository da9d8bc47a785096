"""Experiments: grids, workers, recovery and analysis. Only the names below are public."""

from runner.api import Launched, launch, load_results
from storage.errors import ServiceError

__all__ = ["Launched", "ServiceError", "launch", "load_results"]
