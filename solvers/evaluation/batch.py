"""The vector counter, for users' programs. numpy and numba are imported only on use."""

from typing import TYPE_CHECKING, Any

from solvers.errors import InputError
from solvers.model.instance import Instance, checked_instance
from solvers.model.sequence import checked_sequence

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


def count_batch(instance: Instance, sequences: "ArrayLike") -> "NDArray[np.int64]":
    """The setups of each row of `sequences`. Every row must be a permutation."""
    import numpy as np

    from solvers.evaluation.counter import count_checked_rows, new_counter
    from solvers.evaluation.matrix import needs_matrix

    rows = _checked_shape(sequences, checked_instance(instance).parts)
    setups = np.empty(len(rows), np.int64)
    if not len(rows):
        return setups
    counter = new_counter(needs_matrix(instance), instance.capacity)
    last_row_with_part = np.full(instance.parts, -1, np.int64)
    faulty = count_checked_rows(counter, _as_int32(rows), setups, last_row_with_part)
    if faulty >= 0:
        try:
            checked_sequence(instance, rows[faulty])
        except InputError as error:
            raise InputError(f"row {faulty}: {error}") from None
    return setups


def _checked_shape(sequences: "ArrayLike", parts: int) -> "NDArray[Any]":
    import numpy as np

    try:
        rows = np.asarray(sequences)
    except ValueError:
        raise InputError("the sequences differ in length") from None
    is_empty = rows.shape[:1] == (0,)
    is_table = rows.ndim == 2 and rows.shape[1] == parts and rows.dtype.kind in "iu"
    if not is_empty and not is_table:
        found = f"{rows.dtype} of shape {rows.shape}"
        raise InputError(f"expected rows of {parts} whole numbers, not {found}")
    return rows


def _as_int32(rows: "NDArray[Any]") -> "NDArray[np.int32]":
    import numpy as np

    if rows.dtype.itemsize > np.dtype(np.int32).itemsize:
        # Clipping keeps a number that is out of range from wrapping round into it.
        lowest = -1 if rows.dtype.kind == "i" else 0
        rows = np.clip(rows, lowest, rows.shape[1])
    return np.require(rows, np.int32, ["C", "W"])
