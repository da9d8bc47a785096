"""The Tool Loading Problem: instances, their files, counting and algorithms. Only the names below are public."""

from solvers.errors import InputError
from solvers.evaluation.ktns import Step, count_setups, count_switches, loading_plan
from solvers.formats import read_instance, read_instances
from solvers.model.instance import Instance
from solvers.model.variant import AlgorithmError
from solvers.solving import Solution, count_batch, solve

__all__ = [
    "AlgorithmError",
    "InputError",
    "Instance",
    "Solution",
    "Step",
    "count_batch",
    "count_setups",
    "count_switches",
    "loading_plan",
    "read_instance",
    "read_instances",
    "solve",
]
