"""GENI's tour, its neighbourhoods, and the form in which its moves are listed.

A tour of N nodes starts at the dummy, which is at distance 0 from every part. The rest of it is
the sequence. The *ring* holds the tour twice, and then the part to insert. So any stretch of the
tour, in either direction, is one *segment* of the ring: a first and a last index, both included.

A move is listed as the segments that make up the new tour. With D for the dummy and v to insert:

    index   0 1 2 3 4 5 6 7 8
    ring    D a b c D a b c v

The segments (8, 8), (2, 5) are the cycle v b c D a, and so the sequence a v b c.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import Array, inlined, routine

NONE = -1  # no node, no position, or no more segments
FIRST, LAST = 0, 1  # a segment's two indices
_MOST_SEGMENTS = 5  # those of a type II insertion


class Tour(NamedTuple):
    """A tour, the neighbourhoods within it, and the moves last listed for it."""

    p: int
    size: Array  # one item: N
    ring: Array
    position: Array  # by node; NONE while it is outside the tour
    # [node, rank]: its p nearest among the nodes that have joined the tour, and one spare, which
    # stands in for the node that US has taken out.
    nearest: Array
    moves: Array  # [move, segment, FIRST or LAST]


def new_tour(parts: int, p: int) -> Tour:
    """An empty tour. The dummy is node number `parts`."""
    p = min(p, parts)
    nodes = parts + 1
    # Beside each neighbour and in each direction: one plain insertion, and those of types I and II.
    most_moves = 2 * p * (1 + p**2 + p**3)
    return Tour(
        p=p,
        size=np.zeros(1, np.int64),
        ring=np.zeros(2 * nodes + 1, np.int32),
        position=np.full(nodes, NONE, np.int32),
        nearest=np.full((nodes, p + 1), NONE, np.int32),
        moves=np.empty((most_moves, _MOST_SEGMENTS + 1, 2), np.int32),
    )


@routine
def set_tour(tour: Tour, nodes: Array, size: int) -> None:
    """Make nodes[:size], a cycle that passes the dummy, the tour."""
    dummy = len(tour.position) - 1
    for node in range(dummy + 1):
        tour.position[node] = NONE
    index = 0
    while nodes[index] != dummy:
        index += 1
    for position in range(size):
        tour.ring[position] = tour.ring[position + size] = nodes[index]
        tour.position[nodes[index]] = position
        index = index + 1 if index + 1 < size else 0
    tour.size[0] = size


@routine
def add_neighbour(tour: Tour, distances: Array, new: int) -> None:
    """Offer a node that joins the tour to every neighbourhood. In a tie the older node wins."""
    for node in range(len(tour.nearest)):
        if node == new:
            continue
        nearest = tour.nearest[node]
        for rank in range(tour.p, -1, -1):
            other = nearest[rank]
            if other != NONE and distances[node, other] <= distances[node, new]:
                break
            if rank < tour.p:
                nearest[rank + 1] = other
            nearest[rank] = new


@inlined
def neighbour_position(tour: Tour, node: int, rank: int) -> int:
    """The position of the node's neighbour of this rank, or NONE."""
    other = tour.nearest[node, rank]
    if other >= 0 and tour.position[other] < 0:
        other = tour.nearest[node, tour.p]
    if other < 0:
        return NONE
    position: int = tour.position[other]
    return position


@routine
def nodes_after(tour: Tour, move: int, nodes: Array) -> int:
    """Write the cycle that a listed move makes to `nodes`, and return its size."""
    segments = tour.moves[move]
    size = segment = 0
    while segments[segment, FIRST] != NONE:
        first, last = segments[segment, FIRST], segments[segment, LAST]
        step = 1 if first <= last else -1
        for offset in range(abs(last - first) + 1):
            nodes[size] = tour.ring[first + step * offset]
            size += 1
        segment += 1
    return size
