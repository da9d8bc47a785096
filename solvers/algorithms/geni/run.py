"""GENI, GENIUS, GENI* and GENIUS* (the paper's sections 3.2 and 3.3).

All four make the moves of `geni_moves`. The starred ones choose among them by setups, the others by length.
"""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.geni.moves import (
    END,
    Tour,
    add_neighbour,
    list_insertions,
    list_removals,
    new_tour,
    nodes_after,
    set_tour,
)
from solvers.algorithms.search import Search
from solvers.compiled.jit import Array, inlined, kernel, routine
from solvers.compiled.lanes import LANES, is_set
from solvers.evaluation.counter import (
    Counter,
    best_lane,
    count,
    lay_out,
    layout_size,
    write_segment,
)

_SHORTER = 1 - 1e-10  # lengths closer than this differ by rounding alone, and tie


class _Objective(NamedTuple):
    by_setups: bool
    distances: Array
    along: Array  # length of the ring up to each index
    layout: Array  # the ring's tool sets
    nodes: Array
    stop: Array


def geni(search: Search, distance: str, p: int, theta: float = 0.0) -> Array:
    return _run(search, distance, p, theta, by_setups=False, us=False)


def genius(search: Search, distance: str, p: int, theta: float = 0.0) -> Array:
    return _run(search, distance, p, theta, by_setups=False, us=True)


def geni_star(search: Search, distance: str, p: int, theta: float = 0.0) -> Array:
    return _run(search, distance, p, theta, by_setups=True, us=False)


def genius_star(search: Search, distance: str, p: int, theta: float = 0.0) -> Array:
    return _run(search, distance, p, theta, by_setups=True, us=True)


def _run(search: Search, distance: str, p: int, theta: float, *, by_setups: bool, us: bool) -> Array:
    parts, counter = search.instance.parts, search.counter
    tour = new_tour(parts, p)
    objective = _Objective(
        by_setups=by_setups,
        distances=search.distances(distance, theta),
        along=np.zeros(len(tour.ring)),
        layout=np.zeros(layout_size(counter, len(tour.ring)), np.uint8),
        nodes=np.zeros(parts + 1, np.int32),
        stop=search.stop,
    )
    nodes = np.concatenate([np.array([parts], np.int32), search.random_order()])
    _genius(nodes, us, tour, objective, counter)
    return nodes[1:]


@kernel
def _genius(best: Array, us: bool, tour: Tour, objective: _Objective, counter: Counter) -> None:
    """`best` holds the dummy and then the parts in order of insertion; it ends as the best tour."""
    least = np.inf
    for size in range(len(best)):
        if size < 3:
            set_tour(tour, best, size + 1)
        elif is_set(objective.stop):
            break
        else:
            least = _make_best(list_insertions(tour, best[size]), size, tour, objective, counter)
        add_neighbour(tour, objective.distances, best[size])
    _copy_tour(tour, best)

    parts, position = len(best) - 1, 1
    while us and parts >= 3 and position <= parts and not is_set(objective.stop):
        part = best[position]
        _make_best(list_removals(tour, part), parts - 1, tour, objective, counter)
        cost = _make_best(list_insertions(tour, part), parts, tour, objective, counter)
        position += 1
        if cost < least * _SHORTER:
            least, position = cost, 1
            _copy_tour(tour, best)


@inlined
def _copy_tour(tour: Tour, nodes: Array) -> None:
    for position in range(tour.size[0]):
        nodes[position] = tour.ring[position]


@routine
def _make_best(moves: int, parts: int, tour: Tour, objective: _Objective, counter: Counter) -> float:
    """Make the first best of the listed moves, each of which leaves `parts` parts, and return its cost."""
    if objective.by_setups:
        move, cost = _fewest_setups(moves, parts, tour, objective, counter)
    else:
        move, cost = _shortest(moves, tour, objective)
    set_tour(tour, objective.nodes, nodes_after(tour, move, objective.nodes))
    return cost


@inlined
def _shortest(moves: int, tour: Tour, objective: _Objective) -> tuple[int, float]:
    ring, along, distances = tour.ring, objective.along, objective.distances
    for index in range(1, 2 * tour.size[0]):
        along[index] = along[index - 1] + distances[ring[index - 1], ring[index]]
    best, least = 0, np.inf
    for move in range(moves):
        segments, segment, length = tour.moves[move], 0, 0.0
        while segments[segment, 0] != END:
            first, last = segments[segment, 0], segments[segment, 1]
            segment += 1
            following = segments[0, 0] if segments[segment, 0] == END else segments[segment, 0]
            length += abs(along[last] - along[first]) + distances[ring[last], ring[following]]
        if length < least * _SHORTER:
            best, least = move, length
    return best, least


@inlined
def _fewest_setups(moves: int, parts: int, tour: Tour, objective: _Objective, counter: Counter) -> tuple[int, float]:
    size = tour.size[0]
    lay_out(counter, objective.layout, tour.ring, 2 * size + 1, 1, size - 1)
    lay_out(counter, objective.layout, tour.ring, 2 * size + 1, size + 1, 2 * size)
    best, fewest = 0, np.inf
    for first in range(0, moves, LANES):
        lanes = min(LANES, moves - first)
        for lane in range(lanes):
            _write_move(tour.moves[first + lane], size, lane, objective.layout, counter)
        count(counter, parts, lanes)
        lane = best_lane(counter, lanes)
        if counter.setups[lane] < fewest:
            best, fewest = first + lane, counter.setups[lane]
        if is_set(objective.stop):
            break
    return best, fewest


@inlined
def _write_move(segments: Array, size: int, lane: int, layout: Array, counter: Counter) -> None:
    """Write the move's cycle to a lane, from just after the dummy round to just before it."""
    # No segment reaches ring[0], so the dummy is at ring[size].
    cut = total = 0
    while segments[total, 0] != END:
        if (segments[total, 0] - size) * (segments[total, 1] - size) <= 0:
            cut = total
        total += 1
    at, segment = 0, cut
    for visit in range(total + 1):
        first, last = segments[segment, 0], segments[segment, 1]
        step = -1 if last < first else 1
        first = size + step if visit == 0 else first
        last = size - step if visit == total else last
        length = (last - first) * step + 1
        at = write_segment(counter, lane, at, layout, 2 * size + 1, first if step > 0 else last, length, step < 0)
        segment = segment + 1 if segment + 1 < total else 0
