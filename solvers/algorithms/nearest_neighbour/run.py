"""NN* (the paper's sections 3.3 and 4.2): keep appending the part that gives the fewest setups."""

import numpy as np

from solvers.algorithms.search import Search
from solvers.compiled.jit import Array, inlined, kernel
from solvers.compiled.lanes import LANES
from solvers.compiled.memory import is_set
from solvers.evaluation.counter import ABOVE_ANY_COUNT, Counter, best_lane, count, write_part


def nn_star(search: Search) -> Array:
    """NN*: build a sequence from every first part, and keep the best."""
    parts = search.instance.parts
    sequences = np.empty((parts, parts), np.int32)
    built = _nn(sequences, search.counter, search.stop)
    return search.fewest_setups(sequences[:built])


@kernel
def _nn(sequences: Array, counter: Counter, stop: Array) -> int:
    """Fill a sequence for each first part, and return how many are worth comparing."""
    parts = len(sequences)
    for start in range(parts):
        # The parts not yet placed follow the placed ones, in ascending order.
        sequence = sequences[start]
        for part in range(parts):
            sequence[part] = part
        _bring_forward(sequence, start, 0)
        for placed in range(1, parts - 1):
            position = _best_next(sequence, placed, counter, stop)
            _bring_forward(sequence, position, placed)
            if is_set(stop):
                return max(start, 1)  # one that was cut short counts only if there is no other
    return parts


@inlined
def _best_next(sequence: Array, placed: int, counter: Counter, stop: Array) -> int:
    """The position of the first unplaced part that gives the fewest setups when appended."""
    parts = len(sequence)
    # From the steps before, the lanes still hold all placed parts but the newest.
    newest = placed - 1
    for lane in range(min(LANES, parts - placed)):
        write_part(counter, lane, newest, sequence[newest])
    best, fewest = placed, ABOVE_ANY_COUNT
    for first in range(placed, parts, LANES):
        lanes = min(LANES, parts - first)
        for lane in range(lanes):
            write_part(counter, lane, placed, sequence[first + lane])
        count(counter, placed + 1, lanes)
        lane = best_lane(counter, lanes)
        if counter.setups[lane] < fewest:
            best, fewest = first + lane, counter.setups[lane]
        if is_set(stop):
            break
    return best


@inlined
def _bring_forward(sequence: Array, position: int, to: int) -> None:
    part = sequence[position]
    for between in range(position, to, -1):
        sequence[between] = sequence[between - 1]
    sequence[to] = part
