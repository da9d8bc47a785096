"""The insertions of GENI and the removals of US, from Gendreau, Hertz and Laporte (1992).

Below, t[0], t[1], … t[N-1] is the tour read from some node in some direction, and t[N] is t[0].
Each move is given as the new cycle, in indices of t: `j..1` is t[j], t[j-1], … t[1]. "Near" means
among the p nearest nodes of the tour.
"""

from typing import NamedTuple

from solvers.algorithms.geni.tour import FIRST, LAST, NONE, Tour, neighbour_position
from solvers.compiled.jit import inlined, routine


class _Reading(NamedTuple):
    """t: the tour as read from one node in one direction."""

    start: int  # the position of t[0]
    step: int  # 1 or -1
    origin: int  # t[x] is ring[origin + step * x], for x from 1 to N


@routine
def list_insertions(tour: Tour, v: int) -> int:
    """List the ways to insert part v, and return how many there are.

    t[0] and t[j] are near v, t[k] is near t[1], and t[l] is near t[j+1].
    """
    size = tour.size[0]
    tour.ring[2 * size] = v
    moves = 0
    for step in (1, -1):
        for rank_0 in range(tour.p):
            start = neighbour_position(tour, v, rank_0)
            if start == NONE:
                continue
            t = _read(tour, start, step)
            _start_with_v(tour, moves)
            _set_segment(tour, moves, 1, t, 1, size)  # the plain insertion: v, 1..N
            moves += 1
            for rank_j in range(tour.p):
                j = _near(tour, t, v, rank_j)
                if j < 1:
                    continue
                for rank_k in range(tour.p):
                    k = _near(tour, t, _node(tour, t, 1), rank_k)
                    if j < k:
                        _type_1_insertion(tour, moves, t, j, k)
                        moves += 1
                    if k == 0:
                        k = size  # type II allows t[k] to be t[0], at the far end
                    if k < j + 2:
                        continue
                    for rank_l in range(tour.p):
                        l = _near(tour, t, _node(tour, t, j + 1), rank_l)
                        if 2 <= l <= j:
                            _type_2_insertion(tour, moves, t, j, k, l)
                            moves += 1
    return moves


@inlined
def _type_1_insertion(tour: Tour, move: int, t: _Reading, j: int, k: int) -> None:
    """v, j..1, k..j+1, k+1..N"""
    _start_with_v(tour, move)
    _set_segment(tour, move, 1, t, j, 1)
    _set_segment(tour, move, 2, t, k, j + 1)
    _set_segment(tour, move, 3, t, k + 1, tour.size[0])


@inlined
def _type_2_insertion(tour: Tour, move: int, t: _Reading, j: int, k: int, l: int) -> None:
    """v, j..l, j+1..k-1, l-1..1, k..N"""
    _start_with_v(tour, move)
    _set_segment(tour, move, 1, t, j, l)
    _set_segment(tour, move, 2, t, j + 1, k - 1)
    _set_segment(tour, move, 3, t, l - 1, 1)
    _set_segment(tour, move, 4, t, k, tour.size[0])


@routine
def list_removals(tour: Tour, v: int) -> int:
    """List the ways to remove part v, and return how many there are.

    t[0] is v, t[j] is near t[1], t[k] is near t[N-1], and t[l] is near t[k+1].
    """
    start = tour.position[v]
    last = tour.size[0] - 1
    _set_segment(tour, 0, 0, _read(tour, start, 1), 1, last)  # the plain removal: 1..N-1
    moves = 1
    for step in (1, -1):
        t = _read(tour, start, step)
        for rank_j in range(tour.p):
            j = _near(tour, t, _node(tour, t, 1), rank_j)
            for rank_k in range(tour.p):
                k = _near(tour, t, _node(tour, t, last), rank_k)
                if 1 <= k < j < last:
                    _type_1_removal(tour, moves, t, j, k)
                    moves += 1
                if not 2 <= j < k < last:
                    continue
                for rank_l in range(tour.p):
                    l = _near(tour, t, _node(tour, t, k + 1), rank_l)
                    if j <= l < k:
                        _type_2_removal(tour, moves, t, j, k, l)
                        moves += 1
    return moves


@inlined
def _type_1_removal(tour: Tour, move: int, t: _Reading, j: int, k: int) -> None:
    """k..1, j..k+1, j+1..N-1"""
    _set_segment(tour, move, 0, t, k, 1)
    _set_segment(tour, move, 1, t, j, k + 1)
    _set_segment(tour, move, 2, t, j + 1, tour.size[0] - 1)


@inlined
def _type_2_removal(tour: Tour, move: int, t: _Reading, j: int, k: int, l: int) -> None:
    """k..l+1, j-1..1, j..l, k+1..N-1"""
    _set_segment(tour, move, 0, t, k, l + 1)
    _set_segment(tour, move, 1, t, j - 1, 1)
    _set_segment(tour, move, 2, t, j, l)
    _set_segment(tour, move, 3, t, k + 1, tour.size[0] - 1)


@inlined
def _read(tour: Tour, start: int, step: int) -> _Reading:
    """No reading reaches ring[0], so a move always has the dummy at ring[N]."""
    size = tour.size[0]
    if step == 1:
        return _Reading(start, step, start)
    return _Reading(start, step, start + size if start > 0 else 2 * size)


@inlined
def _node(tour: Tour, t: _Reading, index: int) -> int:
    """t[index]"""
    node: int = tour.ring[t.origin + t.step * index]
    return node


@inlined
def _near(tour: Tour, t: _Reading, node: int, rank: int) -> int:
    """The index in t of the node's neighbour of this rank, or NONE."""
    position = neighbour_position(tour, node, rank)
    if position == NONE:
        return NONE
    index = (position - t.start) * t.step
    return index + tour.size[0] if index < 0 else index


@inlined
def _start_with_v(tour: Tour, move: int) -> None:
    tour.moves[move, 0, FIRST] = tour.moves[move, 0, LAST] = 2 * tour.size[0]


@inlined
def _set_segment(tour: Tour, move: int, segment: int, t: _Reading, first: int, last: int) -> None:
    """Make `first..last` of t this segment of the move, and its last so far."""
    tour.moves[move, segment, FIRST] = t.origin + t.step * first
    tour.moves[move, segment, LAST] = t.origin + t.step * last
    tour.moves[move, segment + 1, FIRST] = NONE
