"""Choosing among the listed moves: by the tour's length or, in the starred algorithms, by setups.

This is the only difference that the star makes (the paper's section 3.3).
"""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.geni.tour import FIRST, LAST, NONE, Tour, nodes_after, set_tour
from solvers.compiled.jit import Array, inlined, routine
from solvers.compiled.lanes import LANES
from solvers.compiled.memory import is_set
from solvers.evaluation.counter import Counter, best_lane, count, lay_out, new_layout, write_segment

# A cost is lower only if it is below this share of another. Closer ones differ by rounding alone.
CLEARLY_LOWER = 1 - 1e-10


class Judge(NamedTuple):
    """What moves are judged by, and the space to do it in."""

    by_setups: bool
    distances: Array
    length_to: Array  # the length of the ring up to each index
    layout: Array  # the ring, laid out for the counter
    nodes: Array  # the tour that the chosen move makes
    stop: Array


def new_judge(
    tour: Tour, counter: Counter, distances: Array, stop: Array, *, by_setups: bool
) -> Judge:
    return Judge(
        by_setups=by_setups,
        distances=distances,
        length_to=np.zeros(len(tour.ring)),
        layout=new_layout(counter, len(tour.ring)),
        nodes=np.zeros(len(tour.position), np.int32),
        stop=stop,
    )


@routine
def make_best_move(tour: Tour, moves: int, parts: int, judge: Judge, counter: Counter) -> float:
    """Make the first best of the listed moves, which leave `parts` parts. Returns the new cost."""
    if judge.by_setups:
        move, cost = _fewest_setups(tour, moves, parts, judge, counter)
    else:
        move, cost = _shortest(tour, moves, judge)
    size = nodes_after(tour, move, judge.nodes)
    set_tour(tour, judge.nodes, size)
    return cost


@inlined
def _shortest(tour: Tour, moves: int, judge: Judge) -> tuple[int, float]:
    ring, length_to, distances = tour.ring, judge.length_to, judge.distances
    for index in range(1, 2 * tour.size[0]):
        length_to[index] = length_to[index - 1] + distances[ring[index - 1], ring[index]]
    best, least = 0, np.inf
    for move in range(moves):
        segments = tour.moves[move]
        segment = 0
        length = 0.0
        while segments[segment, FIRST] != NONE:
            first, last = segments[segment, FIRST], segments[segment, LAST]
            segment += 1
            following = segments[segment, FIRST]
            if following == NONE:
                following = segments[0, FIRST]  # the cycle closes
            within = abs(length_to[last] - length_to[first])
            length += within + distances[ring[last], ring[following]]
        if length < least * CLEARLY_LOWER:
            best, least = move, length
    return best, least


@inlined
def _fewest_setups(
    tour: Tour, moves: int, parts: int, judge: Judge, counter: Counter
) -> tuple[int, float]:
    size = tour.size[0]
    # The whole ring but for the dummy, which is at 0 and at `size`.
    lay_out(counter, judge.layout, tour.ring, 1, size)
    lay_out(counter, judge.layout, tour.ring, size + 1, 2 * size + 1)
    best, fewest = 0, np.inf
    for first in range(0, moves, LANES):
        lanes = min(LANES, moves - first)
        for lane in range(lanes):
            _write_move(counter, lane, judge.layout, tour.moves[first + lane], dummy_at=size)
        count(counter, parts, lanes)
        lane = best_lane(counter, lanes)
        if counter.setups[lane] < fewest:
            best, fewest = first + lane, counter.setups[lane]
        if is_set(judge.stop):
            break
    return best, fewest


@inlined
def _write_move(counter: Counter, lane: int, layout: Array, segments: Array, dummy_at: int) -> None:
    """Write a move's cycle to a lane, from just after the dummy round to just before it."""
    total = with_dummy = 0
    while segments[total, FIRST] != NONE:
        # The ends are on opposite sides of the dummy, or one is on it.
        if (segments[total, FIRST] - dummy_at) * (segments[total, LAST] - dummy_at) <= 0:
            with_dummy = total
        total += 1

    # The dummy's segment is visited twice: first for what follows it, last for what precedes it.
    at = 0
    segment = with_dummy
    for visit in range(total + 1):
        first, last = segments[segment, FIRST], segments[segment, LAST]
        backwards = last < first
        step = -1 if backwards else 1
        first = dummy_at + step if visit == 0 else first
        last = dummy_at - step if visit == total else last
        lowest = last if backwards else first
        highest = first if backwards else last
        at = write_segment(counter, lane, at, layout, lowest, highest + 1, backwards)
        segment = segment + 1 if segment + 1 < total else 0
