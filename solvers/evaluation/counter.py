"""Count the setups of LANES sequences at once.

The count follows the pipe view of Cherniavskii and Goldengorin (arXiv 2205.06042). At each position, walk back
over the earlier ones and keep each missing tool since its last use, while every position between has a free slot.
The walk has no branch that depends on one sequence, so sequences share it, one per vector lane.

Callers write a sequence into its lane's row, with `write_sequence` or, segment by segment, with `write_segment`;
then `count` fills `setups`. In a row each part is a code of `width` bytes: its number where the CPU can look up
all lanes' tool sets in one step, and otherwise the tool set itself.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import Array, inlined, kernel, routine
from solvers.compiled.lanes import (
    CAN_LOOK_UP,
    LANES,
    TABLE,
    TILE,
    any_nonzero,
    bits8,
    broadcast,
    copy1,
    copy8,
    copy16,
    copy64,
    load,
    look_up,
    popcount,
    prefetch,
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
    set_width: int
    capacity: int
    stride: int
    codes: Array  # part by part, then that of a part with no tools
    tables: Array  # each byte of the tool sets, then their sizes, by part; empty when the codes are tool sets
    rows: Array  # lane by lane, `stride` bytes apart
    numbers: Array  # a tile of the rows, transposed
    planes: Array  # the lanes' tool sets by position, then scratch for the missing tools
    free: Array  # free slots by position; read as bytes when the capacity fits one
    setups: Array
    evaluations: Array


def new_counter(matrix: Array, capacity: int) -> Counter:
    """A counter for a parts × tools matrix of 0s and 1s, with at least one column."""
    parts, tools = matrix.shape
    codes = np.zeros((parts + 1, (tools + 7) // 8), np.uint8)
    codes[:-1] = np.packbits(matrix, axis=1)
    set_width, capacity, tables = codes.shape[1], min(capacity, tools), np.zeros(0, np.uint8)
    if CAN_LOOK_UP and parts < TABLE and capacity < 256:
        tables = _aligned(2 * (set_width + 1), np.uint8)
        tables.reshape(-1, TABLE)[:-1, : parts + 1] = codes.T
        tables[-TABLE:][:parts] = matrix.sum(axis=1)
        codes = np.arange(parts + 1, dtype=np.uint8)[:, None]
    width = codes.shape[1]
    # An odd number of cache lines, so that the rows do not compete for the same cache sets.
    stride = ((parts * width + 2 * _SLACK) // 64 | 1) * 64
    return Counter(
        width=width,
        set_width=set_width,
        capacity=capacity,
        stride=stride,
        codes=np.concatenate([codes.ravel(), np.zeros(_SLACK, np.uint8)]),
        tables=tables,
        rows=_aligned(stride, np.uint8),
        numbers=_aligned(TILE, np.uint8),
        planes=_aligned((_LEAD + parts + 1) * set_width + TILE, np.uint8),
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
    """Record the codes at positions first..last, forwards and mirrored, so that any segment is one copy."""
    width = counter.width
    if len(counter.tables):
        for position in range(first, last + 1):
            copy1(layout, position, sequence, position)
            copy1(layout, 2 * length - 1 - position, sequence, position)
        return
    for position in range(first, last + 1):
        source = sequence[position] * width
        _copy_code(layout, position * width, counter.codes, source, width)
        _copy_code(layout, (2 * length - 1 - position) * width, counter.codes, source, width)


@inlined
def _copy_code(target: Array, to: int, source: Array, start: int, width: int) -> None:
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
def write_part(counter: Counter, lane: int, at: int, part: int) -> None:
    """Write one part to position `at` of a lane. The number after the last part's stands for one with no tools."""
    write_segment(counter, lane, at, counter.codes, 0, part, 1, False)


@inlined
def write_sequence(counter: Counter, lane: int, sequence: Array) -> None:
    """Write a whole sequence to a lane."""
    width = counter.width
    to = lane * counter.stride
    if len(counter.tables) and len(sequence) >= 16:
        for position in range(0, len(sequence) - 16, 16):
            copy16(counter.rows, to + position, sequence, position)
        copy16(counter.rows, to + len(sequence) - 16, sequence, len(sequence) - 16)
    elif width <= 8:
        for position in range(len(sequence)):
            copy8(counter.rows, to + position * width, counter.codes, sequence[position] * width)
    else:
        for position in range(len(sequence)):
            write_part(counter, lane, position, sequence[position])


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
    width, planes = counter.set_width, counter.planes
    missing = len(planes) // LANES - width
    zero, capacity = broadcast(0, free), broadcast(counter.capacity, free)
    setups = broadcast(0, counter.setups)
    transposed = 0
    for end in range(_LEAD, _LEAD + length):
        size = absent = zero
        # Transposing just ahead of the walk keeps the planes in the first-level cache.
        if CAN_LOOK_UP and len(counter.tables):
            if (end - _LEAD) % TILE == 0:
                transpose(counter.numbers, 0, counter.rows, end - _LEAD, counter.stride)
            parts = load(counter.numbers, (end - _LEAD) % TILE)
            size = widen(look_up(counter.tables, width, parts), free)
            for byte in range(width):
                needed = look_up(counter.tables, byte, parts)
                store(planes, end * width + byte, needed)
                tools = without(needed, load(planes, (end - 1) * width + byte))
                store(planes, missing + byte, tools)
                absent = absent + widen(popcount(tools), free)
        else:
            while transposed < (end - _LEAD + 1) * width:
                transpose(planes, _LEAD * width + transposed, counter.rows, transposed, counter.stride)
                transposed += TILE
            for byte in range(width):
                needed = load(planes, end * width + byte)
                size = size + widen(popcount(needed), free)
                tools = without(needed, load(planes, (end - 1) * width + byte))
                store(planes, missing + byte, tools)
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


@kernel
def count_checked_rows(counter: Counter, sequences: Array, setups: Array, seen: Array) -> int:
    """Count a user's rows up to the first that is no permutation, and return that row, or -1.

    Kernels check no bounds, so each row is checked first: a batch at a time, to read it from memory only once.
    """
    parts = len(seen)
    for first in range(0, len(sequences), LANES):
        end = min(first + LANES, len(sequences))
        for row in range(first, end):
            for ahead in range(0, parts, 16):
                prefetch(sequences, (row + LANES) * parts + ahead)
            if not _is_permutation(sequences, row, seen):
                return row
        count_rows(counter, sequences[first:end], setups[first:end])
    return -1


@inlined
def _is_permutation(sequences: Array, row: int, seen: Array) -> bool:
    """`seen` holds, for each part, the last row that had it."""
    parts = len(seen)
    if 8 <= parts < 63:
        found = bits8(sequences, (row + 1) * parts - 8)
        for position in range(0, parts - 8, 8):
            found |= bits8(sequences, row * parts + position)
        return bool(found == (1 << parts) - 1)
    for part in sequences[row]:
        if not 0 <= part < parts or seen[part] == row:
            return False
        seen[part] = row
    return True
