"""The insertions of GENI and the removals of US (Gendreau, Hertz and Laporte, 1992), for either objective.

A tour of N nodes starts at a dummy node, at distance 0 from every part; the rest of it is the sequence. The `ring`
holds the tour twice and then the part to insert, so that the tour read from any node, in either direction, is a
range of the ring. A move is the new tour as up to five such ranges, each with both ends included.

Below, t[0..N-1] is the tour read from some node in some direction, and t[N] is t[0].
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import Array, inlined, routine

END = -1  # follows a move's last segment


class Tour(NamedTuple):
    """A tour, the neighbourhoods within it, and the moves last listed for it."""

    p: int
    size: Array  # N, as one item
    ring: Array
    position: Array  # of each node in the tour; -1 when it is outside
    nearest: Array  # for each node, the p + 1 nearest that have joined the tour: one may be out of it for a while
    moves: Array  # [move, segment, (first, last)]


def new_tour(parts: int, p: int) -> Tour:
    """An empty tour. The dummy is node number `parts`."""
    p = min(p, parts)
    return Tour(
        p=p,
        size=np.zeros(1, np.int64),
        ring=np.zeros(2 * parts + 3, np.int32),
        position=np.full(parts + 1, -1, np.int32),
        nearest=np.full((parts + 1, p + 1), -1, np.int32),
        moves=np.empty((2 * p * (1 + p * p * (1 + p)), 6, 2), np.int32),
    )


@routine
def set_tour(tour: Tour, nodes: Array, size: int) -> None:
    """Make nodes[:size], a cycle that passes the dummy, the tour."""
    dummy = len(tour.position) - 1
    for node in range(dummy + 1):
        tour.position[node] = -1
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
    """Offer a node that joins the tour to every neighbourhood. Among equals, the earlier node stays nearer."""
    for node in range(len(tour.nearest)):
        if node != new:
            nearest, rank = tour.nearest[node], tour.p + 1
            while rank > 0 and (nearest[rank - 1] < 0 or distances[node, new] < distances[node, nearest[rank - 1]]):
                rank -= 1
                if rank < tour.p:
                    nearest[rank + 1] = nearest[rank]
                nearest[rank] = new


@inlined
def _neighbour(tour: Tour, node: int, rank: int, start: int, step: int) -> int:
    """The index in t of the node's neighbour of this rank, or -1 if it has none."""
    other = tour.nearest[node, rank]
    if other >= 0 and tour.position[other] < 0:
        other = tour.nearest[node, tour.p]  # the spare stands in for the node that is out
    if other < 0:
        return -1
    index: int = (tour.position[other] - start) * step
    return index + tour.size[0] if index < 0 else index


@inlined
def _record(tour: Tour, move: int, segment: int, first: int, last: int) -> None:
    tour.moves[move, segment, 0], tour.moves[move, segment, 1] = first, last
    tour.moves[move, segment + 1, 0] = END


@routine
def list_insertions(tour: Tour, v: int) -> int:
    """List the ways to insert part v, and return how many there are."""
    size, ring, moves = tour.size[0], tour.ring, 0
    ring[2 * size] = v
    for step in (1, -1):
        for rank_0 in range(tour.p):
            start = _neighbour(tour, v, rank_0, 0, 1)
            if start < 0:
                continue
            t = start if step == 1 else (start or size) + size  # t[x] is ring[t + step * x], for x from 1
            # Each move is a cycle written from v, so it ends at t[N].
            _record(tour, moves, 0, 2 * size, 2 * size)
            _record(tour, moves, 1, t + step, t + step * size)  # plain: v, 1..N
            moves += 1
            for rank_j in range(tour.p):
                j = _neighbour(tour, v, rank_j, start, step)
                if j < 1:
                    continue
                for rank_k in range(tour.p):
                    k = _neighbour(tour, ring[t + step], rank_k, start, step)
                    if j < k:  # type I: v, rev(1..j), rev(j+1..k), k+1..N
                        _record(tour, moves, 0, 2 * size, 2 * size)
                        _record(tour, moves, 1, t + step * j, t + step)
                        _record(tour, moves, 2, t + step * k, t + step * (j + 1))
                        _record(tour, moves, 3, t + step * (k + 1), t + step * size)
                        moves += 1
                    k = size if k == 0 else k
                    if j + 2 > k:
                        continue
                    for rank_l in range(tour.p):
                        l = _neighbour(tour, ring[t + step * (j + 1)], rank_l, start, step)
                        if 2 <= l <= j:  # type II: v, rev(l..j), j+1..k-1, rev(1..l-1), k..N
                            _record(tour, moves, 0, 2 * size, 2 * size)
                            _record(tour, moves, 1, t + step * j, t + step * l)
                            _record(tour, moves, 2, t + step * (j + 1), t + step * (k - 1))
                            _record(tour, moves, 3, t + step * (l - 1), t + step)
                            _record(tour, moves, 4, t + step * k, t + step * size)
                            moves += 1
    return moves


@routine
def list_removals(tour: Tour, v: int) -> int:
    """List the ways to remove part v, which is t[0], and return how many there are."""
    size, ring, start = tour.size[0], tour.ring, tour.position[v]
    _record(tour, 0, 0, start + 1, start + size - 1)  # plain: 1..N-1
    moves = 1
    for step in (1, -1):
        t = start if step == 1 else start + size
        for rank_j in range(tour.p):
            j = _neighbour(tour, ring[t + step], rank_j, start, step)
            for rank_k in range(tour.p):
                k = _neighbour(tour, ring[t + step * (size - 1)], rank_k, start, step)
                if 1 <= k < j <= size - 2:  # type I: rev(1..k), rev(k+1..j), j+1..N-1
                    _record(tour, moves, 0, t + step * k, t + step)
                    _record(tour, moves, 1, t + step * j, t + step * (k + 1))
                    _record(tour, moves, 2, t + step * (j + 1), t + step * (size - 1))
                    moves += 1
                if not 2 <= j < k <= size - 2:
                    continue
                for rank_l in range(tour.p):
                    l = _neighbour(tour, ring[t + step * (k + 1)], rank_l, start, step)
                    if j <= l < k:  # type II: rev(l+1..k), rev(1..j-1), j..l, k+1..N-1
                        _record(tour, moves, 0, t + step * k, t + step * (l + 1))
                        _record(tour, moves, 1, t + step * (j - 1), t + step)
                        _record(tour, moves, 2, t + step * j, t + step * l)
                        _record(tour, moves, 3, t + step * (k + 1), t + step * (size - 1))
                        moves += 1
    return moves


@routine
def nodes_after(tour: Tour, move: int, nodes: Array) -> int:
    """Write the cycle that a move makes to `nodes`, and return its size."""
    size = segment = 0
    while tour.moves[move, segment, 0] != END:
        first, last = tour.moves[move, segment, 0], tour.moves[move, segment, 1]
        step = 1 if first <= last else -1
        for offset in range(abs(last - first) + 1):
            nodes[size] = tour.ring[first + step * offset]
            size += 1
        segment += 1
    return size
