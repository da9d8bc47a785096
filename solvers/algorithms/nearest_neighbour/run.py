"""NN*: from every first part, keep appending the part that gives the fewest setups."""

import numpy as np

from solvers.algorithms.search import Search
from solvers.compiled.jit import Array, inlined, kernel
from solvers.compiled.lanes import LANES, is_set
from solvers.evaluation.counter import Counter, best_lane, count, write_part


def nn_star(search: Search) -> Array:
    """The best of the sequences."""
    paths = np.empty((search.instance.parts,) * 2, np.int32)
    return search.fewest_setups(paths[: _build(paths, search.counter, search.stop)])


@kernel
def _build(paths: Array, counter: Counter, stop: Array) -> int:
    """Fill a path per first part, and return how many are worth comparing."""
    parts = len(paths)
    for start in range(parts):
        # The parts not yet placed follow the placed ones, in ascending order.
        path = paths[start]
        for part in range(parts):
            path[part] = part
        _bring_forward(path, start, 0)
        for placed in range(1, parts - 1):
            _bring_forward(path, _best_next(path, placed, counter, stop), placed)
            if is_set(stop):
                return max(start, 1)
    return parts


@inlined
def _best_next(path: Array, placed: int, counter: Counter, stop: Array) -> int:
    # The lanes still hold path[:placed - 1] from the step before, so only the last two positions change.
    for lane in range(min(LANES, len(path) - placed)):
        write_part(counter, lane, placed - 1, path[placed - 1])
    best, fewest = placed, 1 << 62
    for first in range(placed, len(path), LANES):
        lanes = min(LANES, len(path) - first)
        for lane in range(lanes):
            write_part(counter, lane, placed, path[first + lane])
        count(counter, placed + 1, lanes)
        lane = best_lane(counter, lanes)
        if counter.setups[lane] < fewest:
            best, fewest = first + lane, counter.setups[lane]
        if is_set(stop):
            break
    return best


@inlined
def _bring_forward(path: Array, position: int, to: int) -> None:
    part = path[position]
    for between in range(position, to, -1):
        path[between] = path[between - 1]
    path[to] = part
