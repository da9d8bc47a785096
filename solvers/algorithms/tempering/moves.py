"""The moves of `tempering`, all in one form.

Gap g is the place before position g, so a sequence of n parts has the gaps 0 to n. A move cuts it
at four gaps, into `head X middle Y tail`, and makes it `head Y middle X tail`. If the move is
*flipped*, X and Y are each reversed too.

    reversal   X is the segment; middle and Y are empty; flipped   a [b c d] e  →  a d c b e
    shift      X or Y is the block, and the other is empty         a [b c] d e  →  a d b c e
    exchange   X and Y are single parts                            [a] b c [d] e  →  d b c a e
"""

from typing import NamedTuple

from solvers.compiled.jit import Array, inlined

MOVE_KINDS = 3
REVERSAL, SHIFT, EXCHANGE = range(MOVE_KINDS)

# The guide looks this many positions past a gap. So that it needs no test for the ends, a *padded*
# sequence has as many dummies at each end, and position i is at padded[i + PAD].
PAD = 3

_LONGEST_SHUFFLE = 5


class Move(NamedTuple):
    x_start: int
    x_end: int
    y_start: int
    y_end: int
    flipped: bool


@inlined
def save_move(moves: Array, row: int, move: Move) -> None:
    moves[row, 0], moves[row, 1], moves[row, 2], moves[row, 3], moves[row, 4] = move


@inlined
def load_move(moves: Array, row: int) -> Move:
    return Move(moves[row, 0], moves[row, 1], moves[row, 2], moves[row, 3], moves[row, 4] != 0)


@inlined
def is_shuffle(move: Move, parts: int) -> bool:
    """Whether it only reorders a few neighbours, or turns the whole sequence round."""
    span = move.y_end - move.x_start
    return (span <= _LONGEST_SHUFFLE) | (move.x_end - move.x_start == parts)


@inlined
def make_move(padded: Array, move: Move) -> None:
    """Reversing `X middle Y` puts each in its place. Those that keep their direction turn twice."""
    _reverse(padded, move.x_end, move.y_start)
    if not move.flipped:
        _reverse(padded, move.x_start, move.x_end)
        _reverse(padded, move.y_start, move.y_end)
    _reverse(padded, move.x_start, move.y_end)


@inlined
def _reverse(padded: Array, start: int, end: int) -> None:
    first = start + PAD
    last = end - 1 + PAD
    for step in range((end - start) // 2):
        padded[first + step], padded[last - step] = padded[last - step], padded[first + step]
