"""FI1, FI2 and FI*: farthest insertion from every starting part.

FI is in the paper's section 3.1, and these three uses of it in section 4.2. The paper builds a
tour through a dummy part. Here that is an open path, so either end is a place to insert.
"""

import numpy as np

from solvers.algorithms.search import Search
from solvers.compiled.jit import Array, inlined, kernel
from solvers.compiled.lanes import LANES
from solvers.compiled.memory import is_set
from solvers.evaluation.counter import (
    ABOVE_ANY_COUNT,
    Counter,
    best_lane,
    count,
    lay_out,
    new_layout,
    write_segment,
)

_ROUNDING = 1e-12  # a path and its reverse tie, though their sums may differ by this share
_PLACED = -1.0  # as a part's δ: below every distance, so it is never chosen again


def fi1(search: Search, distance: str, theta: float = 0.0) -> Array:
    """FI1: the shortest of the paths."""
    paths, lengths = _paths(search, distance, theta, by_setups=False)
    is_shortest = lengths <= lengths.min() * (1 + _ROUNDING)
    first_shortest: Array = paths[is_shortest.argmax()]
    return first_shortest


def fi2(search: Search, distance: str, theta: float = 0.0) -> Array:
    """FI2: of the same paths, the one with the fewest setups."""
    paths, _ = _paths(search, distance, theta, by_setups=False)
    return search.fewest_setups(paths)


def fi_star(search: Search, distance: str, theta: float = 0.0) -> Array:
    """FI*: as FI2, but the setups of the partial sequence choose each part's place."""
    paths, _ = _paths(search, distance, theta, by_setups=True)
    return search.fewest_setups(paths)


def _paths(search: Search, distance: str, theta: float, *, by_setups: bool) -> tuple[Array, Array]:
    """A path from each starting part, and their lengths."""
    parts, counter = search.instance.parts, search.counter
    paths = np.empty((parts, parts), np.int32)
    lengths = np.zeros(parts)
    distances = search.distances(distance, theta)
    delta = np.empty(parts)
    layout = new_layout(counter, parts)
    built = _fi(paths, lengths, distances, delta, by_setups, counter, layout, search.stop)
    return paths[:built], lengths[:built]


@kernel
def _fi(
    paths: Array,
    lengths: Array,
    distances: Array,
    delta: Array,  # the paper's δ: each part's distance to the nearest placed part
    by_setups: bool,
    counter: Counter,
    layout: Array,
    stop: Array,
) -> int:
    """Fill a path for each start, and return how many are worth comparing.

    The paper's step 1 is its step 2 with one part placed, so a single loop does both.
    """
    parts = len(paths)
    for start in range(parts):
        path = paths[start]
        for other in range(parts):
            delta[other] = np.inf
        part = start
        for placed in range(parts):
            path[placed] = part
            if is_set(stop):
                place = placed  # out of time, so the rest are appended
            elif by_setups:
                place = _place_by_setups(path, placed, counter, layout, stop)
            else:
                place = _place_by_distance(path, placed, distances)
            for position in range(placed, place, -1):
                path[position] = path[position - 1]
            path[place] = part
            part = _farthest(delta, distances[part], part)
        for position in range(1, parts):
            lengths[start] += distances[path[position - 1], path[position]]
        if is_set(stop):
            return max(start, 1)  # a path that was cut short counts only if there is no other
    return parts


@inlined
def _farthest(delta: Array, from_newest: Array, newest: int) -> int:
    """Update δ for the part just placed, and return the paper's k*: the part with the largest δ."""
    delta[newest] = _PLACED
    farthest, largest = 0, _PLACED
    for part in range(len(delta)):
        nearest = min(delta[part], from_newest[part])
        delta[part] = nearest
        if nearest > largest:
            farthest, largest = part, nearest
    return farthest


@inlined
def _place_by_distance(path: Array, placed: int, distances: Array) -> int:
    """The first place in path[:placed] where the part path[placed] adds the least length."""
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
    """The first place in path[:placed] where the part path[placed] gives the fewest setups."""
    length = placed + 1
    lay_out(counter, layout, path, 0, length)
    best, fewest = 0, ABOVE_ANY_COUNT
    for first in range(0, length, LANES):
        lanes = min(LANES, length - first)
        for lane in range(lanes):
            place = first + lane
            at = write_segment(counter, lane, 0, layout, 0, place)
            at = write_segment(counter, lane, at, layout, placed, placed + 1)
            write_segment(counter, lane, at, layout, place, placed)
        count(counter, length, lanes)
        lane = best_lane(counter, lanes)
        if counter.setups[lane] < fewest:
            best, fewest = first + lane, counter.setups[lane]
        if is_set(stop):
            break
    return best
