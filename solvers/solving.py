"""Solve one instance, with no store and no broker."""

import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple, TypeAlias

from solvers.algorithms.exact import EXACT, with_bound
from solvers.algorithms.preparation import prepare_for
from solvers.algorithms.registry import threads_of
from solvers.algorithms.spec import BuiltIn
from solvers.errors import InputError
from solvers.evaluation.measures import recount
from solvers.external import find_algorithm, meant_built_in
from solvers.kinds import SEED, Text
from solvers.model.instance import Instance, checked_instance
from solvers.model.objective import Objective, objective_of
from solvers.model.shop import is_plain, with_objective
from solvers.model.solution import Improvement, Outcome, Solution
from solvers.model.variant import Variant
from solvers.notes import note
from solvers.resources import warn_if_too_many_threads

_NOT_GIVEN: Any = object()  # None is a value that a user's algorithm may want
_WATCH_SECONDS = 0.1


class Standing(NamedTuple):
    """How far a search has come."""

    seconds: float
    time_limit: float | None
    best: Improvement | None


# It is called again and again while a built-in algorithm runs, in the thread that called
# `solve_with`. It returns whether the search should go on.
Watcher: TypeAlias = Callable[[Standing], bool]


def solve(
    instance: Instance,
    algorithm: str = "tempering",
    *,
    distance: str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    objective: str | Objective | None = _NOT_GIVEN,
    stop_cost: float | None = _NOT_GIVEN,
    **parameters: Any,
) -> Solution:
    """Run an algorithm. Other keywords are its parameters, which `tlp-exp algorithms` lists.

    `objective` or `stop_cost` replaces the instance's objective. A user's algorithm also gets them
    as parameters, since it may have its own by those names.
    """
    checked_instance(instance)
    keywords = {"objective": objective, "stop_cost": stop_cost}
    given = {name: value for name, value in keywords.items() if value is not _NOT_GIVEN}
    if isinstance(objective, Objective):
        if given.get("stop_cost") is not None:
            raise InputError("an Objective has its own stop cost, so leave out stop_cost")
        instance = with_objective(instance, objective)
    elif meant_built_in(Text().checked("the algorithm", algorithm)):
        instance = with_objective(instance, objective_of(given))
    else:
        parameters |= given
        instance = with_objective(instance, _objective_if_ours(given, algorithm))
    return solve_with(instance, algorithm, distance, seed, time_limit, parameters)


def _objective_if_ours(given: Mapping[str, Any], algorithm: str) -> Objective | None:
    try:
        return objective_of(given)
    except InputError as error:
        note(f"{' and '.join(given)}: passed to {algorithm}, but not used for the plan: {error}")
        return None


def solve_with(
    instance: Instance,
    algorithm: str,
    distance: str | None,
    seed: int,
    time_limit: float | None,
    parameters: Mapping[str, Any],
    watcher: Watcher = lambda _: True,
) -> Solution:
    """As `solve`, for parameters whose names may be those of its arguments."""
    checked_instance(instance)
    chosen = find_algorithm(Text().checked("the algorithm", algorithm))
    variant = chosen.variant(distance, parameters, time_limit)
    seed = SEED.checked("the seed", seed)
    if chosen is EXACT and not is_plain(instance):
        _note_if_beyond_exact(instance)
    warn_if_too_many_threads(threads_of(variant))
    chosen = with_bound(chosen, variant, instance)
    prepare_for(chosen, instance)
    if isinstance(chosen, BuiltIn):
        return recount(instance, _run_interruptibly(chosen, instance, variant, seed, watcher))
    chosen.prepare()
    return recount(instance, chosen.run(instance, variant, seed))


def _note_if_beyond_exact(instance: Instance) -> None:
    from solvers.algorithms.tempering.shop.small import is_small  # it needs numba

    if not is_small(instance):
        note(
            "with stops or a tool table, exact can try the plans of only a few parts; "
            "here it runs tempering, which may prove nothing"
        )


def solve_exactly(instance: Instance, time_limit: float) -> Solution:
    """With the built-in `exact`, even where an entry point has its name."""
    variant = EXACT.variant(None, {}, time_limit)
    prepare_for(EXACT, instance)
    return recount(instance, _run_interruptibly(EXACT, instance, variant, 0, lambda _: True))


def _run_interruptibly(
    algorithm: BuiltIn, instance: Instance, variant: Variant, seed: int, watcher: Watcher
) -> Outcome:
    """A kernel does not see Ctrl-C, so it runs in a thread while this one waits."""
    halt = threading.Event()
    improvements: list[Improvement] = []
    started = time.monotonic()

    def standing() -> Standing:
        best = next(reversed(improvements), None)
        return Standing(time.monotonic() - started, variant.time_limit, best)

    with ThreadPoolExecutor(1) as pool:
        try:
            run = pool.submit(algorithm.run, instance, variant, seed, halt, improvements)
            while not run.done() and watcher(standing()):
                wait([run], _WATCH_SECONDS)
        finally:
            halt.set()
    return run.result()
