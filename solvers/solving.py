"""Solve one instance, with no store and no broker."""

import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from solvers.algorithms.spec import BuiltIn
from solvers.evaluation.measures import recount
from solvers.external import find_algorithm
from solvers.kinds import SEED, Text
from solvers.model.instance import Instance, checked_instance
from solvers.model.solution import Outcome, Solution
from solvers.model.variant import Variant


def solve(
    instance: Instance,
    algorithm: str = "tempering",
    *,
    distance: str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    **parameters: Any,
) -> Solution:
    """Run an algorithm. Other keywords are its parameters, which `tlp-exp algorithms` lists."""
    return solve_with(instance, algorithm, distance, seed, time_limit, parameters)


def solve_with(
    instance: Instance,
    algorithm: str,
    distance: str | None,
    seed: int,
    time_limit: float | None,
    parameters: Mapping[str, Any],
) -> Solution:
    """As `solve`, for parameters whose names may be those of its arguments."""
    checked_instance(instance)
    chosen = find_algorithm(Text().checked("the algorithm", algorithm))
    variant = chosen.variant(distance, parameters, time_limit)
    seed = SEED.checked("the seed", seed)
    chosen.prepare()
    if isinstance(chosen, BuiltIn):
        return recount(instance, _run_interruptibly(chosen, instance, variant, seed))
    return recount(instance, chosen.run(instance, variant, seed))


def _run_interruptibly(
    algorithm: BuiltIn, instance: Instance, variant: Variant, seed: int
) -> Outcome:
    """A kernel does not see Ctrl-C, so it runs in a thread while this one waits."""
    halt = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        try:
            return pool.submit(algorithm.run, instance, variant, seed, halt).result()
        finally:
            halt.set()
