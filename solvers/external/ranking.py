"""Judge the sequences that a user's algorithm reports by the instance's objective.

Unless the instance is plain, a sequence must be planned to be judged, which is slow. So a quick
bound picks those that are worth a plan.
"""

import math
import time
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from solvers.evaluation.measures import evaluate, switches_of
from solvers.model.instance import Instance, masks
from solvers.model.shop import is_plain, prices

# Of the sequences that are judged together, so many are planned; fewer if they are long.
MOST_PLANNED = 32
_FEWEST_PLANNED = 8
_PARTS_PLANNED = 2**13


class Score(NamedTuple):
    price: int  # ranks as the objective does, ties in stops included
    value: float  # for a trace: the setups of a plain instance, and otherwise the cost


def scores(
    instance: Instance,
    sequences: Sequence[Sequence[int]],
    setups: Sequence[int],
    best_price: int | None = None,
    deadline: float = math.inf,
) -> Iterator[tuple[int, Score]]:
    """By ascending index, for at least the last and those that may be the best so far.

    `setups` are the sequences' counts for the plain problem, which no tool table can lower. After
    the deadline, by `time.perf_counter`, only the last and the one of least bound get a plan.
    """
    if is_plain(instance) or not sequences:
        yield from ((index, Score(count, count)) for index, count in enumerate(setups))
        return
    switch_price, stop_price = prices(instance)
    bounds = [switch_price * switches_of(count, instance.capacity) for count in setups]
    if stop_price:
        stops = _FewestStops(instance)
        for index, sequence in enumerate(sequences):
            if best_price is None or bounds[index] <= best_price:
                bounds[index] += stop_price * stops.of(sequence)
    shortlist = _shortlist(sequences, bounds)
    most_promising = min(shortlist, key=bounds.__getitem__)
    for index in shortlist:
        is_last = index == len(sequences) - 1
        may_be_best = best_price is None or bounds[index] <= best_price
        has_time = index == most_promising or time.perf_counter() < deadline
        if is_last or (may_be_best and has_time):
            measures = evaluate(instance, sequences[index])
            price = switch_price * measures.switches + stop_price * measures.stops
            best_price = price if best_price is None else min(price, best_price)
            yield index, Score(price, measures.cost)


def _shortlist(sequences: Sequence[Sequence[int]], bounds: list[int]) -> list[int]:
    """All, if they are few. Or else the last, the least bounds, and some records for the trace."""
    indices = range(len(sequences))
    most = max(_FEWEST_PLANNED, min(MOST_PLANNED, _PARTS_PLANNED // len(sequences[0])))
    if len(indices) <= most:
        return list(indices)
    least = list(accumulate(bounds, min))
    records = [index for index in indices if index == 0 or least[index] < least[index - 1]]
    stride = 1 + len(records) // (most // 2)
    chosen = {*records[::stride], indices[-1]}
    first_of_each = {tuple(sequences[index]): index for index in reversed(indices)}
    for index in sorted(first_of_each.values(), key=lambda index: (bounds[index], -index)):
        if len(chosen) >= most:
            break
        chosen.add(index)
    return sorted(chosen)


class _FewestStops:
    """Between two stops all the parts' tools are in the magazine, so the longest runs are best.

    Sets of tools are bit masks here.
    """

    def __init__(self, instance: Instance) -> None:
        self._capacity = instance.capacity
        self._fixed = sum(1 << tool for tool in instance.fixed)
        self._needs = masks(instance)
        self._wide: dict[int, int] = {}  # the tools that take so many slots beyond their first
        for tool, slots in enumerate(instance.slots):
            if slots > 1:
                self._wide[slots - 1] = self._wide.get(slots - 1, 0) | (1 << tool)

    def of(self, sequence: Sequence[int]) -> int:
        stops = 0
        held = self._fixed
        for part in sequence:
            held |= self._needs[part]
            taken = held.bit_count()
            for extra, tools in self._wide.items():
                taken += extra * (held & tools).bit_count()
            if taken > self._capacity:
                stops += 1
                held = self._fixed | self._needs[part]
        return stops
