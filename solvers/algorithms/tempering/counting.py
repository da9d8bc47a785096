"""Counting the proposed moves. Both ways leave each move's setups in its lane of the counter."""

from typing import NamedTuple

from solvers.algorithms.tempering.moves import load_move
from solvers.algorithms.tempering.replicas import Replicas
from solvers.compiled.jit import Array, inlined, routine
from solvers.evaluation.counter import Counter, count, write_part, write_segment


class _Segment(NamedTuple):
    start: int
    end: int
    backwards: bool


@inlined
def count_whole(replicas: Replicas, counter: Counter) -> None:
    """Count the whole sequence that each move makes: head, Y, middle, X, tail."""
    parts = len(replicas.best_order)
    for replica in range(len(replicas.ladder)):
        layout = replicas.layouts[replica]
        first_lane = replica * replicas.lanes_each
        for lane in range(first_lane, first_lane + replicas.lanes_each):
            x_start, x_end, y_start, y_end, flipped = load_move(replicas.moves, lane)
            at = write_segment(counter, lane, 0, layout, 0, x_start)
            at = write_segment(counter, lane, at, layout, y_start, y_end, flipped)
            at = write_segment(counter, lane, at, layout, x_end, y_start)
            at = write_segment(counter, lane, at, layout, x_start, x_end, flipped)
            write_segment(counter, lane, at, layout, y_end, parts)
    count(counter, parts, len(replicas.moves))


@inlined
def count_near_cuts(replicas: Replicas, counter: Counter) -> None:
    """Estimate each move's setups from the positions within the *horizon* of one of its cuts.

    Those positions are counted with the move, in its own lane, and without it, in a lane of the
    upper half. The estimate is the replica's setups plus the difference.
    """
    parts = dummy = len(replicas.best_order)
    horizon = replicas.horizon
    moves = len(replicas.moves)
    longest = 0
    for lane in range(moves):
        layout = replicas.layouts[lane // replicas.lanes_each]
        x_start, x_end, y_start, y_end, flipped = load_move(replicas.moves, lane)
        head = _Segment(max(0, x_start - horizon), x_start, False)
        x = _Segment(x_start, x_end, False)
        middle = _Segment(x_end, y_start, False)
        y = _Segment(y_start, y_end, False)
        tail = _Segment(y_end, min(parts, y_end + horizon), False)
        moved_x = _Segment(x_start, x_end, flipped)
        moved_y = _Segment(y_start, y_end, flipped)
        _write_ends(counter, lane, layout, (head, moved_y, middle, moved_x, tail), horizon)
        length = _write_ends(counter, lane + moves, layout, (head, x, middle, y, tail), horizon)
        replicas.lengths[lane] = length
        longest = max(longest, length)
    # Dummies need no tools, and bring all lanes to one length.
    for lane in range(moves):
        for at in range(replicas.lengths[lane], longest):
            write_part(counter, lane, at, dummy)
            write_part(counter, lane + moves, at, dummy)
    count(counter, longest, moves)
    for lane in range(moves):
        change = counter.setups[lane] - counter.setups[lane + moves]
        counter.setups[lane] = replicas.setups[lane // replicas.lanes_each] + change


@routine
def _write_ends(
    counter: Counter, lane: int, layout: Array, segments: tuple[_Segment, ...], horizon: int
) -> int:
    """Write only the first and last `horizon` positions of each segment. Returns their number."""
    at = 0
    for start, end, backwards in segments:
        if end - start <= 2 * horizon:
            at = write_segment(counter, lane, at, layout, start, end, backwards)
        else:
            first = end - horizon if backwards else start
            second = start if backwards else end - horizon
            at = write_segment(counter, lane, at, layout, first, first + horizon, backwards)
            at = write_segment(counter, lane, at, layout, second, second + horizon, backwards)
    return at
