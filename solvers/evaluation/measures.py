"""The one place that turns a sequence into numbers."""

from collections.abc import Iterable
from typing import NamedTuple, Self

from solvers.evaluation.ktns import magazines
from solvers.model.instance import Instance, used_tools
from solvers.model.sequence import checked_sequence
from solvers.model.solution import Disputed, Outcome, Result, Solution, Unverified


class Measures(NamedTuple):
    setups: int  # all tool loads
    switches: int  # the loads beyond the magazine's first fill

    @classmethod
    def of_setups(cls, setups: int, capacity: int) -> Self:
        return cls(setups, max(0, setups - capacity))

    @classmethod
    def of_switches(cls, switches: int, capacity: int) -> Self:
        """For a published count. The first fill is taken to be a full magazine."""
        return cls(switches + capacity, switches)


def evaluate(instance: Instance, sequence: Iterable[int]) -> Measures:
    """Count a sequence by textbook KTNS."""
    setups = before = 0
    for magazine in magazines(instance, checked_sequence(instance, sequence)):
        setups += (magazine & ~before).bit_count()
        before = magazine
    return Measures.of_setups(setups, instance.capacity)


def count_setups(instance: Instance, sequence: Iterable[int]) -> int:
    """Count every tool load that the sequence needs, the first fill included."""
    return evaluate(instance, sequence).setups


def count_switches(instance: Instance, sequence: Iterable[int]) -> int:
    """Count the tool loads beyond the first fill of the magazine."""
    return evaluate(instance, sequence).switches


def recount(instance: Instance, outcome: Outcome) -> Solution:
    """Count an algorithm's sequence with code that took no part in the search."""
    assert outcome.sequence is not None
    sequence = tuple(outcome.sequence)
    measures = evaluate(instance, sequence)
    loads_each_tool_once = measures.setups == used_tools(instance)
    return Solution(
        sequence=sequence,
        setups=measures.setups,
        switches=measures.switches,
        optimal=outcome.optimal or loads_each_tool_once,
        evaluations=outcome.evaluations,
        cpu_seconds=outcome.cpu_seconds,
        wall_seconds=outcome.wall_seconds,
        improvements=outcome.improvements,
    )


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
