"""The Tool Loading Problem: instances, counting and algorithms. Only the names below are public."""

from solvers.errors import AlgorithmError, InputError
from solvers.evaluation.batch import count_batch
from solvers.evaluation.ktns import loading_plan
from solvers.evaluation.measures import count_setups, count_switches
from solvers.formats import read_instance, read_instances
from solvers.model.instance import Instance
from solvers.model.solution import Solution, Step
from solvers.solving import solve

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
