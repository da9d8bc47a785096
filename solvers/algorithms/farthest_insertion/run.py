"""FI1, FI2 and FI*: farthest insertion from every starting part (the paper's section 3.1).

The next part is the one whose nearest placed part is furthest. The path is open, so either end is a place.
"""

import numpy as np

from solvers.algorithms.search import Search
from solvers.compiled.jit import Array, inlined, kernel
from solvers.compiled.lanes import LANES, is_set
from solvers.evaluation.counter import (
    Counter,
    best_lane,
    count,
    lay_out,
    layout_size,
    write_segment,
)


def fi1(search: Search, distance: str, theta: float = 0.0) -> Array:
    """The shortest of the paths."""
    paths, lengths = _paths(search, distance, theta, by_setups=False)
    # A path and its reverse tie, though their sums may differ in the last bit.
    shortest: Array = paths[np.argmax(lengths <= lengths.min() * (1 + 1e-12))]
    return shortest


def fi2(search: Search, distance: str, theta: float = 0.0) -> Array:
    """The path with the fewest setups."""
    return search.fewest_setups(_paths(search, distance, theta, by_setups=False)[0])


def fi_star(search: Search, distance: str, theta: float = 0.0) -> Array:
    """As FI2, but the setups of the partial sequence choose each part's place."""
    return search.fewest_setups(_paths(search, distance, theta, by_setups=True)[0])


def _paths(search: Search, distance: str, theta: float, *, by_setups: bool) -> tuple[Array, Array]:
    parts, counter = search.instance.parts, search.counter
    paths, lengths = np.empty((parts, parts), np.int32), np.zeros(parts)
    layout = np.zeros(layout_size(counter, parts), np.uint8)
    distances = search.distances(distance, theta)
    built = _build(paths, lengths, distances, np.empty(parts), by_setups, counter, layout, search.stop)
    return paths[:built], lengths[:built]


@kernel
def _build(
    paths: Array,
    lengths: Array,
    distances: Array,
    nearest: Array,
    by_setups: bool,
    counter: Counter,
    layout: Array,
    stop: Array,
) -> int:
    """Fill a path per start, and return how many are worth comparing."""
    parts = len(paths)
    for start in range(parts):
        path = paths[start]
        for other in range(parts):
            nearest[other] = np.inf
        part = start
        for placed in range(parts):
            path[placed] = part
            if is_set(stop):
                place = placed
            elif by_setups:
                place = _place_by_setups(path, placed, counter, layout, stop)
            else:
                place = _place_by_distance(path, placed, distances)
            for position in range(placed, place, -1):
                path[position] = path[position - 1]
            path[place] = part
            part = _farthest(nearest, distances[part], part)
        for position in range(1, parts):
            lengths[start] += distances[path[position - 1], path[position]]
        if is_set(stop):
            return max(start, 1)
    return parts


@inlined
def _farthest(nearest: Array, from_newest: Array, newest: int) -> int:
    nearest[newest] = -1.0  # below every distance, so it is never chosen again
    farthest, most = 0, -1.0
    for part in range(len(nearest)):
        gap = nearest[part] = min(nearest[part], from_newest[part])
        if gap > most:
            farthest, most = part, gap
    return farthest


@inlined
def _place_by_distance(path: Array, placed: int, distances: Array) -> int:
    """Where path[placed] lengthens path[:placed] least."""
    dummy = len(path)
    to_part = distances[path[placed]]
    best, least = 0, np.inf
    for place in range(placed + 1):
        before = path[place - 1] if place > 0 else dummy
        after = path[place] if place < placed else dummy
        extra = to_part[before] + to_part[after] - distances[before, after]
        if extra < least:
            best, least = place, extra
    return best


@inlined
def _place_by_setups(path: Array, placed: int, counter: Counter, layout: Array, stop: Array) -> int:
    """Where path[placed] gives path[:placed] the fewest setups."""
    length = placed + 1
    lay_out(counter, layout, path, length, 0, placed)
    best, fewest = 0, 1 << 62
    for first in range(0, length, LANES):
        lanes = min(LANES, length - first)
        for lane in range(lanes):
            place = first + lane
            write_segment(counter, lane, 0, layout, length, 0, place, False)
            write_segment(counter, lane, place, layout, length, placed, 1, False)
            write_segment(counter, lane, place + 1, layout, length, place, placed - place, False)
        count(counter, length, lanes)
        lane = best_lane(counter, lanes)
        if counter.setups[lane] < fewest:
            best, fewest = first + lane, counter.setups[lane]
        if is_set(stop):
            break
    return best
