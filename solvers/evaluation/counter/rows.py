"""Counting a table of sequences, one in each row, LANES rows at a time."""

from solvers.compiled.jit import Array, inlined, kernel
from solvers.compiled.lanes import LANES
from solvers.compiled.memory import CACHE_LINE, STRAY_BIT, bit_set_of_8, prefetch
from solvers.evaluation.counter.state import Counter
from solvers.evaluation.counter.walk import count
from solvers.evaluation.counter.writing import write_sequence

_PARTS_PER_CACHE_LINE = CACHE_LINE // 4  # they are int32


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
def count_checked_rows(
    counter: Counter, sequences: Array, setups: Array, last_row_with_part: Array
) -> int:
    """Count a user's rows. Returns the first that is no permutation, or -1 if all were counted.

    Kernels check no bounds, so each row is checked before it is counted. That is done a batch at
    a time, to read the rows from memory only once.
    """
    parts = len(last_row_with_part)
    for first in range(0, len(sequences), LANES):
        end = min(first + LANES, len(sequences))
        for row in range(first, end):
            row_of_next_batch = row + LANES
            for position in range(0, parts, _PARTS_PER_CACHE_LINE):
                prefetch(sequences, row_of_next_batch * parts + position)
            if not _is_permutation(sequences, row, last_row_with_part):
                return row
        count_rows(counter, sequences[first:end], setups[first:end])
    return -1


@inlined
def _is_permutation(sequences: Array, row: int, last_row_with_part: Array) -> bool:
    parts = len(last_row_with_part)
    if 8 <= parts < STRAY_BIT:  # the row's parts fit the bits of one word, which is quicker
        start = row * parts
        last_eight = parts - 8
        found = bit_set_of_8(sequences, start + last_eight)
        for position in range(0, last_eight, 8):
            found |= bit_set_of_8(sequences, start + position)
        every_part = (1 << parts) - 1
        return bool(found == every_part)
    for part in sequences[row]:
        if not 0 <= part < parts or last_row_with_part[part] == row:
            return False
        last_row_with_part[part] = row
    return True
