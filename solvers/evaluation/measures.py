"""The one place that turns a sequence or a plan into numbers."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from solvers.evaluation.ktns import ktns_plan, magazines
from solvers.evaluation.least import least_counts
from solvers.evaluation.replay import replay
from solvers.model.instance import Instance, used_tools
from solvers.model.plan import Change, Step
from solvers.model.sequence import checked_sequence
from solvers.model.shop import is_plain
from solvers.model.solution import Disputed, Outcome, Result, Solution, Unverified

_SEQUENCES_KEPT = 8


class Measures(NamedTuple):
    setups: int  # all tool loads
    switches: int  # the loads beyond the magazine's first fill
    stops: int  # the steps that have a switch
    cost: float  # by the instance's objective
    plan: tuple[Step, ...] | None  # None where KTNS gives it from the sequence


def switches_of(setups: int, capacity: int) -> int:
    """For a plain instance."""
    return max(0, setups - capacity)


def setups_of(switches: int, capacity: int) -> int:
    """For a published count. The first fill is taken to be a full magazine."""
    return switches + capacity


def evaluate(
    instance: Instance, sequence: Iterable[int], changes: Iterable[Change] | None = None
) -> Measures:
    """Count a plan by replaying it. Without changes, the sequence gets the best we can find."""
    parts = checked_sequence(instance, sequence)
    if changes is None:
        if is_plain(instance):
            return _by_ktns(instance, parts)
        from solvers.evaluation.planning import best_plan  # it needs numba

        changes = best_plan(instance, parts)
    steps, setups, switches, stops = replay(instance, parts, changes)
    return Measures(setups, switches, stops, instance.objective.cost(switches, stops), steps)


@lru_cache(maxsize=_SEQUENCES_KEPT)  # an algorithm often gives one sequence for every seed
def _by_ktns(instance: Instance, sequence: tuple[int, ...]) -> Measures:
    setups = stops = before = 0
    for magazine in magazines(instance, sequence):
        if put_in := magazine & ~before:
            setups += put_in.bit_count()
            stops += setups > instance.capacity
        before = magazine
    switches = switches_of(setups, instance.capacity)
    return Measures(setups, switches, stops, cost=switches, plan=None)


def loading_plan(instance: Instance, sequence: Iterable[int]) -> list[Step]:
    """The tools to take out and put in before each part."""
    parts = checked_sequence(instance, sequence)
    if is_plain(instance):
        return ktns_plan(instance, parts)
    return list(evaluate(instance, parts).plan or ())


def count_setups(instance: Instance, sequence: Iterable[int]) -> int:
    """Count every tool load that the sequence needs, the first fill included."""
    return evaluate(instance, sequence).setups


def count_switches(instance: Instance, sequence: Iterable[int]) -> int:
    """Count the tool loads beyond the first fill of the magazine."""
    return evaluate(instance, sequence).switches


def recount(instance: Instance, outcome: Outcome) -> Solution:
    """Count an algorithm's sequence or plan with code that took no part in the search."""
    assert outcome.sequence is not None
    sequence = tuple(outcome.sequence)
    measures = evaluate(instance, sequence, outcome.changes)
    optimal, lower_bound = _proof(instance, outcome, measures)
    return Solution(
        sequence=sequence,
        setups=measures.setups,
        switches=measures.switches,
        stops=measures.stops,
        cost=measures.cost,
        plan=measures.plan,
        optimal=optimal,
        lower_bound=lower_bound,
        evaluations=outcome.evaluations,
        cpu_seconds=outcome.cpu_seconds,
        wall_seconds=outcome.wall_seconds,
        improvements=outcome.improvements,
    )


def _proof(instance: Instance, outcome: Outcome, measures: Measures) -> tuple[bool, int | None]:
    """Whether the result is proven optimal, and its lower bound."""
    # A search that made no plan knew only the plain problem, so it proved nothing of another.
    knew_the_problem = is_plain(instance) or outcome.changes is not None
    is_proven = outcome.optimal and knew_the_problem
    least = least_counts(instance)
    if instance.objective.counts_stops:
        return is_proven or least == (measures.switches, measures.stops), None
    lower_bound = max(least.switches, outcome.lower_bound if knew_the_problem else 0)
    if lower_bound > measures.switches:
        raise AssertionError(f"a bound of {lower_bound} passes {measures.switches} switches")
    if is_proven:
        return True, measures.switches
    if is_plain(instance) and lower_bound < measures.switches:
        from solvers.evaluation.bounds import fewest_switches  # numpy is slow to import

        lower_bound = max(lower_bound, fewest_switches(instance))
    return lower_bound == measures.switches, lower_bound


def result_of(instance: Instance, outcome: Outcome) -> Result:
    """What is stored of a job: our recount, unless there is no sequence."""
    reported = outcome.reported_switches
    if outcome.sequence is not None:
        solution = recount(instance, outcome)
        if reported is None or reported == solution.switches:
            return solution
        return Disputed(**vars(solution), reported_switches=reported)
    assert reported is not None
    # Without a switch, the tools in use may be too few to fill the magazine.
    first_fill = instance.capacity if reported else used_tools(instance)
    return Unverified(
        setups=first_fill + reported,
        switches=reported,
        cpu_seconds=outcome.cpu_seconds,
        wall_seconds=outcome.wall_seconds,
    )
