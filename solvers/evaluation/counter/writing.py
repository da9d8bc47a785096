"""Putting sequences into the counter's lanes.

A search tries many sequences that are made of a few segments of its current one. So it writes
the current one's codes to a *layout*, once forwards and once mirrored. Any segment, in either
direction, is then a single copy. For the sequence A B C D the layout is A B C D D C B A.

Copies overrun their end, so a lane must be written from left to right. Every range here includes
`start` and excludes `end`.
"""

import numpy as np

from solvers.compiled.jit import Array, inlined
from solvers.compiled.memory import copy1, copy8, copy16, copy64
from solvers.evaluation.counter.state import SLACK, Counter


def new_layout(counter: Counter, length: int) -> Array:
    """Space to lay out a sequence of up to this length."""
    return np.zeros(2 * length * counter.code_bytes + SLACK, np.uint8)


@inlined
def lay_out(counter: Counter, layout: Array, sequence: Array, start: int, end: int) -> None:
    """Bring the layout up to date with these positions of the sequence."""
    code_bytes = counter.code_bytes
    mirror_end = len(layout) - SLACK
    if counter.uses_tables:
        for position in range(start, end):
            copy1(layout, position, sequence, position)
            copy1(layout, mirror_end - (position + 1), sequence, position)
    else:
        for position in range(start, end):
            code = sequence[position] * code_bytes
            forwards = position * code_bytes
            mirrored = mirror_end - (position + 1) * code_bytes
            _copy_exactly(layout, forwards, counter.codes, code, code_bytes)
            _copy_exactly(layout, mirrored, counter.codes, code, code_bytes)


@inlined
def _copy_exactly(target: Array, to: int, source: Array, start: int, size: int) -> None:
    """A copy that does not overrun: its last word overlaps the one before."""
    if size < 8:
        for byte in range(size):
            copy1(target, to + byte, source, start + byte)
    else:
        last_word = size - 8
        for byte in range(0, last_word, 8):
            copy8(target, to + byte, source, start + byte)
        copy8(target, to + last_word, source, start + last_word)


@inlined
def write_segment(
    counter: Counter,
    lane: int,
    at: int,
    layout: Array,
    start: int,
    end: int,
    backwards: bool = False,
) -> int:
    """Copy a segment of a layout to position `at` of a lane. Returns the position after it."""
    code_bytes = counter.code_bytes
    mirror_end = len(layout) - SLACK
    source = mirror_end - end * code_bytes if backwards else start * code_bytes
    target = lane * counter.row_bytes + at * code_bytes
    length = end - start
    copied = 0
    while True:  # most segments fit one copy, so it is made before any test
        copy64(counter.rows, target + copied, layout, source + copied)
        copied += 64
        if copied >= length * code_bytes:
            return at + length


@inlined
def write_part(counter: Counter, lane: int, at: int, part: int) -> None:
    """Write one part, or the dummy, to position `at` of a lane."""
    # The codes are the forward half of a layout of all parts, by number.
    write_segment(counter, lane, at, counter.codes, part, part + 1)


@inlined
def write_sequence(counter: Counter, lane: int, sequence: Array) -> None:
    """Write a whole sequence to a lane, by the widest copy that suits its codes."""
    code_bytes = counter.code_bytes
    row = lane * counter.row_bytes
    if counter.uses_tables and len(sequence) >= 16:
        last_copy = len(sequence) - 16
        for position in range(0, last_copy, 16):
            copy16(counter.rows, row + position, sequence, position)
        copy16(counter.rows, row + last_copy, sequence, last_copy)
    elif code_bytes <= 8:
        for position in range(len(sequence)):
            code = sequence[position] * code_bytes
            copy8(counter.rows, row + position * code_bytes, counter.codes, code)
    else:
        for position in range(len(sequence)):
            write_part(counter, lane, position, sequence[position])
