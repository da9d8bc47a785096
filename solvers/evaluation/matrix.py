"""An instance as the matrix that kernels work on."""

from functools import lru_cache

import numpy as np

from solvers.compiled.jit import Array
from solvers.model.instance import Instance, masks


def needs_matrix(instance: Instance) -> Array:
    """A row of 0s and 1s per part, with a column per used tool and at least one column."""
    return _unpacked(masks(instance), instance.tools)


@lru_cache(maxsize=1)  # a worker runs many jobs in a row on one instance
def _unpacked(tool_sets: tuple[int, ...], tools: int) -> Array:
    row_bytes = tools // 8 + 1
    packed = b"".join([mask.to_bytes(row_bytes, "little") for mask in tool_sets])
    rows = np.frombuffer(packed, np.uint8).reshape(len(tool_sets), row_bytes)
    matrix = np.unpackbits(rows, axis=1, bitorder="little")
    used = np.flatnonzero(matrix.any(axis=0))
    return np.take(matrix, used if len(used) else [0], axis=1)
