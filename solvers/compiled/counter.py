"""Count the setups of LANES sequences at once.

The count follows the pipe view of Cherniavskii and Goldengorin (arXiv 2205.06042). At each position, walk back
over the earlier ones and keep each missing tool since its last use, while every position between has a free slot.
The walk has no branch that depends on one sequence, so sequences share it, one per vector lane.

A tool set is `width` bytes. Callers write a sequence's sets side by side into its lane's row, with
`write_sequence` or, segment by segment, with `write_segment`; then `count` fills `setups`.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import Array, inlined, kernel, routine
from solvers.compiled.lanes import (
    LANES,
    TILE,
    any_nonzero,
    broadcast,
    copy1,
    copy8,
    copy64,
    load,
    popcount,
    smaller,
    store,
    transpose,
    widen,
    without,
)

_LEAD = 5  # empty positions with no free slot before the first part: they end the walk
_SLACK = 64  # copies move whole words or vectors, and may run this far past their end


class Counter(NamedTuple):
    """An instance's tool sets and the space to count its sequences in."""

    width: int
    capacity: int
    stride: int
    tool_sets: Array  # part by part
    rows: Array  # lane by lane, `stride` bytes apart
    planes: Array  # the rows transposed, then scratch for the missing tools
    free: Array  # free slots by position; read as bytes when the capacity fits one
    setups: Array
    evaluations: Array


def new_counter(matrix: Array, capacity: int) -> Counter:
    """A counter for a parts × tools matrix of 0s and 1s, with at least one column."""
    packed = np.packbits(matrix, axis=1)
    parts, width = packed.shape
    # An odd number of cache lines, so that the rows do not compete for the same cache sets.
    stride = ((parts * width + 2 * _SLACK) // 64 | 1) * 64
    return Counter(
        width=width,
        capacity=min(capacity, matrix.shape[1]),
        stride=stride,
        tool_sets=np.concatenate([packed.ravel(), np.zeros(_SLACK, np.uint8)]),
        rows=_aligned(stride, np.uint8),
        planes=_aligned((_LEAD + parts + 1) * width + TILE, np.uint8),
        free=_aligned(_LEAD + parts, np.uint16),
        setups=np.zeros(LANES, np.int32),
        evaluations=np.zeros(1, np.int64),
    )


def _aligned(rows: int, dtype: type[np.generic]) -> Array:
    size = rows * LANES * np.dtype(dtype).itemsize
    space = np.zeros(size + 64, np.uint8)
    start = -space.ctypes.data % 64
    return space[start : start + size].view(dtype)


def layout_size(counter: Counter, length: int) -> int:
    """The bytes that `lay_out` needs for a sequence of this length."""
    return 2 * length * counter.width + _SLACK


@inlined
def lay_out(counter: Counter, layout: Array, sequence: Array, length: int, first: int, last: int) -> None:
    """Record the tool sets at positions first..last, forwards and mirrored, so that any segment is one copy."""
    width = counter.width
    for position in range(first, last + 1):
        source = sequence[position] * width
        _copy_set(layout, position * width, counter.tool_sets, source, width)
        _copy_set(layout, (2 * length - 1 - position) * width, counter.tool_sets, source, width)


@inlined
def _copy_set(target: Array, to: int, source: Array, start: int, width: int) -> None:
    if width < 8:
        for byte in range(width):
            copy1(target, to + byte, source, start + byte)
    else:
        for byte in range(0, width - 8, 8):
            copy8(target, to + byte, source, start + byte)
        copy8(target, to + width - 8, source, start + width - 8)


@inlined
def write_segment(
    counter: Counter, lane: int, at: int, layout: Array, length: int, first: int, size: int, backwards: bool
) -> int:
    """Copy `size` positions of a laid-out sequence, from `first` on, to position `at` of a lane.

    A lane must be written from left to right. Returns the position after the segment.
    """
    width = counter.width
    start = (2 * length - first - size if backwards else first) * width
    to = lane * counter.stride + at * width
    byte = 0
    while True:
        copy64(counter.rows, to + byte, layout, start + byte)
        byte += 64
        if byte >= size * width:
            return at + size


@inlined
def write_sequence(counter: Counter, lane: int, sequence: Array) -> None:
    """Write a whole sequence to a lane."""
    width = counter.width
    to = lane * counter.stride
    if width <= 8:
        for position in range(len(sequence)):
            copy8(counter.rows, to + position * width, counter.tool_sets, sequence[position] * width)
    else:
        for position in range(len(sequence)):
            write_segment(counter, lane, position, counter.tool_sets, 0, sequence[position], 1, False)


@routine
def count(counter: Counter, length: int, lanes: int) -> None:
    """Count the first `length` positions of every lane. The first `lanes` are in use."""
    counter.evaluations[0] += lanes
    if counter.capacity < 256:
        _walk(counter, length, counter.free.view(np.uint8))
    else:
        _walk(counter, length, counter.free)


@inlined
def _walk(counter: Counter, length: int, free: Array) -> None:
    width, planes = counter.width, counter.planes
    missing = len(planes) // LANES - width
    zero, capacity = broadcast(0, free), broadcast(counter.capacity, free)
    setups = broadcast(0, counter.setups)
    transposed = 0
    for end in range(_LEAD, _LEAD + length):
        # Transposing just ahead of the walk keeps the planes in the first-level cache.
        while transposed < (end - _LEAD + 1) * width:
            transpose(planes, _LEAD * width + transposed, counter.rows, transposed, counter.stride)
            transposed += TILE
        size = absent = zero
        for byte in range(width):
            needed = load(planes, end * width + byte)
            tools = without(needed, load(planes, (end - 1) * width + byte))
            store(planes, missing + byte, tools)
            size = size + widen(popcount(needed), free)
            absent = absent + widen(popcount(tools), free)
        store(free, end, capacity - size)

        # `left` missing tools were not used in the positions walked so far; at most `room` more can be kept.
        left, room, kept = absent, absent, zero
        between = end - 1
        while any_nonzero(smaller(room, load(free, between))):
            # Four positions at a time, so that the missing tools stay in registers between them.
            left1 = left2 = left3 = left4 = zero
            for byte in range(width):
                tools = without(load(planes, missing + byte), load(planes, (between - 1) * width + byte))
                left1 = left1 + widen(popcount(tools), free)
                tools = without(tools, load(planes, (between - 2) * width + byte))
                left2 = left2 + widen(popcount(tools), free)
                tools = without(tools, load(planes, (between - 3) * width + byte))
                left3 = left3 + widen(popcount(tools), free)
                tools = without(tools, load(planes, (between - 4) * width + byte))
                left4 = left4 + widen(popcount(tools), free)
                store(planes, missing + byte, tools)
            room, kept = _keep(free, between, left - left1, room, kept)
            room, kept = _keep(free, between - 1, left1 - left2, room, kept)
            room, kept = _keep(free, between - 2, left2 - left3, room, kept)
            room, kept = _keep(free, between - 3, left3 - left4, room, kept)
            left, between = left4, between - 4
        for position in range(between + 1, end):
            store(free, position, load(free, position) - kept)
        setups = setups + widen(absent - kept, counter.setups)
    store(counter.setups, 0, setups)


@inlined
def _keep(free: Array, between: int, found: int, room: int, kept: int) -> tuple[int, int]:
    """Keep what fits of the `found` tools last used just before `between`."""
    slots = load(free, between)
    # The tools kept so far do not pass this position: add them here, for all kept tools are subtracted later.
    store(free, between, slots + kept)
    room = smaller(room, slots)
    keep = smaller(found, room)
    return room - keep, kept + keep


@inlined
def best_lane(counter: Counter, lanes: int) -> int:
    """The first lane with the fewest setups."""
    best = 0
    for lane in range(1, lanes):
        if counter.setups[lane] < counter.setups[best]:
            best = lane
    return best


@kernel
def count_rows(counter: Counter, sequences: Array, setups: Array) -> None:
    """Count each row of `sequences`."""
    for first in range(0, len(sequences), LANES):
        lanes = min(LANES, len(sequences) - first)
        for lane in range(lanes):
            write_sequence(counter, lane, sequences[first + lane])
        count(counter, sequences.shape[1], lanes)
        for lane in range(lanes):
            setups[first + lane] = counter.setups[lane]
