"""The trace of a user's algorithm: when it reported each new best, in bounded space."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from solvers.model.solution import Improvement

TimedStep = TypeVar("TimedStep", bound=tuple[Any, ...])  # its first item is its time in seconds

MOST_STEPS = 1000

_PARTS_COUNTED_AT_ONCE = 2**16  # textbook KTNS takes a few tenths of a second for so many
_FEWEST_SEQUENCES = 16
_SHORTEST_SECONDS = 1e-6
_FINEST_SPANS_PER_DECADE = 1024.0


def most_uncounted(parts: int) -> int:
    """How many sequences may wait for their recount."""
    return max(_FEWEST_SEQUENCES, min(MOST_STEPS, _PARTS_COUNTED_AT_ONCE // parts))


def new_bests(steps: Iterable[Improvement]) -> tuple[Improvement, ...]:
    """The steps that have fewer setups, or a lower cost, than all before them."""
    bests: list[Improvement] = []
    least = math.inf
    for seconds, number, value in steps:
        if value < least:
            least = value
            bests.append((seconds, number, value))
    return tuple(thinned(bests, MOST_STEPS))


def thinned(steps: Sequence[TimedStep], most: int) -> list[TimedStep]:
    """The first, and the last of each span of time. The spans are equal on a logarithmic axis."""
    kept = list(steps)
    spans_per_decade = _FINEST_SPANS_PER_DECADE
    while len(kept) > most:
        first, *later = kept
        last_by_span = {_span(step[0], spans_per_decade): step for step in later}
        kept = [first, *last_by_span.values()]
        spans_per_decade /= 2
    return kept


def _span(seconds: float, spans_per_decade: float) -> int:
    return int(spans_per_decade * math.log10(max(1, seconds / _SHORTEST_SECONDS)))
