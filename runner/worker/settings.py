"""What a worker is told when it starts."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from solvers.variant import Algorithm

MAX_SLOTS = 1024


@dataclass(frozen=True)
class Settings:
    db: str = field(repr=False)
    broker: str = field(repr=False)
    slots: int
    algorithms: Mapping[tuple[str, str], Algorithm]  # by name and revision: all that it may run
    experiment: int | None = None  # an embedded worker serves only its launcher's


def usable_cores() -> int:
    """Within this process's affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return max(1, min(cores, int(quota) // int(period)))
    except (OSError, ValueError):
        return cores
