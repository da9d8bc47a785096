"""Keep Tool Needed Soonest (Tang and Denardo, 1988): the optimal loading for a fixed sequence.

Plain Python that shares nothing with the compiled counter, so it can recount what a search returns.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from solvers.model.instance import Instance, checked_sequence, masks


@dataclass(frozen=True)
class Step:
    """What to do before one part is machined, and what the magazine then holds."""

    part: int
    take_out: tuple[int, ...]
    put_in: tuple[int, ...]
    magazine: tuple[int, ...]


def count_setups(instance: Instance, sequence: Iterable[int]) -> int:
    """Count every tool load that the sequence needs, the first fill included."""
    setups = before = 0
    for magazine in _magazines(instance, checked_sequence(instance, sequence)):
        setups += (magazine & ~before).bit_count()
        before = magazine
    return setups


def count_switches(instance: Instance, sequence: Iterable[int]) -> int:
    """Count the tool loads beyond the first fill of the magazine."""
    return to_switches(count_setups(instance, sequence), instance.capacity)


def to_switches(setups: int, capacity: int) -> int:
    return max(0, setups - capacity)


def loading_plan(instance: Instance, sequence: Iterable[int]) -> list[Step]:
    """The tools to take out and put in before each part."""
    parts = checked_sequence(instance, sequence)
    plan, before = [], 0
    for part, magazine in zip(parts, _magazines(instance, parts), strict=True):
        plan.append(Step(part, _tools(before & ~magazine), _tools(magazine & ~before), _tools(magazine)))
        before = magazine
    return plan


def _magazines(instance: Instance, sequence: tuple[int, ...]) -> Iterator[int]:
    """Load a tool only when it is needed; when room runs out, keep those needed soonest."""
    tool_sets = masks(instance)
    needs = [tool_sets[part] for part in sequence]
    magazine = 0
    for now, needed in enumerate(needs):
        magazine |= needed
        if magazine.bit_count() > instance.capacity:
            magazine = _needed_soonest(magazine, needs, now, instance.capacity)
        yield magazine


def _needed_soonest(candidates: int, needs: list[int], now: int, room: int) -> int:
    kept = 0
    for later in range(now, len(needs)):
        soonest = candidates & needs[later]
        count = soonest.bit_count()
        if count >= room:
            return kept | _any(soonest, room)
        kept, candidates, room = kept | soonest, candidates ^ soonest, room - count
    return kept | _any(candidates, room)


def _any(tools: int, count: int) -> int:
    for _ in range(tools.bit_count() - count):
        tools &= tools - 1
    return tools


def _tools(mask: int) -> tuple[int, ...]:
    return tuple(tool for tool, bit in enumerate(reversed(f"{mask:b}")) if bit == "1")
