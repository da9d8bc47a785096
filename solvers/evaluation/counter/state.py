"""The counter's arrays.

A tool set is `set_bytes` bytes, with a bit for each tool. Each lane has a *row* that holds its
sequence, as a *code* for each part. The code is one of two things:

- The part's number, in one byte, if the counter `uses_tables`. That needs a CPU that looks up the
  tool sets of all lanes in one step, and fewer parts than such a table has entries.
- Otherwise the tool set itself.

The part after the last is the *dummy*, which needs no tools.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import Array
from solvers.compiled.lanes import CAN_LOOK_UP, LANES, TABLE, TILE
from solvers.compiled.memory import CACHE_LINE
from solvers.model.instance import MAX_SMALL_CAPACITY

SLACK = 64  # a copy moves whole vectors, so it may run this many bytes past its end
# Positions with no tool and no free slot come before the first part. They end every walk back, and
# outnumber the four positions that it reads at a time.
LEAD = 5


class Counter(NamedTuple):
    """An instance's tool sets, and the space to count its sequences in."""

    capacity: int
    uses_tables: bool
    set_bytes: int
    code_bytes: int
    row_bytes: int
    codes: Array  # [part, byte]
    tables: Array  # [byte of the tool set, part], then one more table with the sets' sizes
    rows: Array  # [lane, position, byte]
    # The walk's own arrays. The lane comes last, so that one load reads all lanes.
    part_numbers: Array  # [position within a tile, lane]
    needs: Array  # [position, byte, lane]: the tool sets
    missing: Array  # [byte, lane]: the missing tools whose last use has not been found yet
    free: Array  # [position, lane]: the free slots
    # The results.
    setups: Array  # [lane]
    evaluations: Array  # one item: the sequences counted so far


def new_counter(matrix: Array, capacity: int) -> Counter:
    """A counter for a parts × tools matrix of 0s and 1s, with at least one column."""
    parts, tools = matrix.shape
    capacity = min(capacity, tools)
    set_bytes = (tools + 7) // 8
    tool_sets = np.zeros((parts + 1, set_bytes), np.uint8)
    tool_sets[:parts] = np.packbits(matrix, axis=1)

    uses_tables = CAN_LOOK_UP and parts < TABLE and capacity <= MAX_SMALL_CAPACITY
    if uses_tables:
        code_bytes = 1
        codes = np.arange(parts + 1, dtype=np.uint8)
        tables = _tables(tool_sets, sizes=matrix.sum(axis=1))
    else:
        code_bytes = set_bytes
        codes = tool_sets.ravel()
        tables = np.zeros(0, np.uint8)

    # An odd number of cache lines, so that the rows do not compete for the same cache sets.
    lines_per_row = ((parts * code_bytes + 2 * SLACK) // CACHE_LINE) | 1
    row_bytes = lines_per_row * CACHE_LINE
    positions = LEAD + parts
    # Bytes take half as many registers. Each of the two types has kernels of its own.
    slot_count = np.dtype(np.uint8 if capacity <= MAX_SMALL_CAPACITY else np.uint16)
    return Counter(
        capacity=capacity,
        uses_tables=uses_tables,
        set_bytes=set_bytes,
        code_bytes=code_bytes,
        row_bytes=row_bytes,
        codes=np.concatenate([codes, np.zeros(SLACK, np.uint8)]),
        tables=tables,
        rows=_aligned_bytes(LANES * row_bytes),
        part_numbers=_aligned_bytes(TILE * LANES),
        needs=_aligned_bytes((positions * set_bytes + TILE) * LANES),  # the last tile may overhang
        missing=_aligned_bytes(set_bytes * LANES),
        free=_aligned_bytes(positions * LANES * slot_count.itemsize).view(slot_count),
        setups=np.zeros(LANES, np.int32),
        evaluations=np.zeros(1, np.int64),
    )


def load_magazine(counter: Counter, is_loaded: Array) -> None:
    """Let every sequence start with these tools, as if a part just before had needed them."""
    tool_set = np.repeat(np.packbits(is_loaded), LANES)
    start = (LEAD - 1) * counter.set_bytes * LANES
    counter.needs[start : start + len(tool_set)] = tool_set


def _tables(tool_sets: Array, sizes: Array) -> Array:
    set_bytes = tool_sets.shape[1]
    tables = _aligned_bytes((set_bytes + 1) * TABLE).reshape(-1, TABLE)
    tables[:set_bytes, : len(tool_sets)] = tool_sets.T
    tables[set_bytes, : len(sizes)] = sizes
    return tables.ravel()


def _aligned_bytes(size: int) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    space = np.zeros(size + CACHE_LINE, np.uint8)
    start = -space.ctypes.data % CACHE_LINE
    return space[start : start + size]
