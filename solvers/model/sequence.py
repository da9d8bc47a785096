"""A sequence is an order of all the parts."""

import operator
from collections import Counter
from collections.abc import Iterable

from solvers.errors import InputError, listed
from solvers.model.instance import Instance, checked_instance

_PARTS_NAMED = 8  # for each kind of fault


def checked_sequence(instance: Instance, given: Iterable[int], first: int = 0) -> tuple[int, ...]:
    """The parts numbered from 0, or why they are no permutation of those numbered from `first`."""
    valid = range(first, first + checked_instance(instance).parts)
    try:
        parts = tuple(map(operator.index, given))
    except TypeError:
        raise InputError(f"a sequence must be a list of whole numbers, not {given!r:.60}") from None
    if sorted(parts) != list(valid):
        wanted = f"a permutation of the parts {valid[0]} to {valid[-1]}"
        raise InputError(f"the sequence is not {wanted} ({_faults(parts, valid)})")
    return tuple(part - first for part in parts) if first else parts


def _faults(parts: tuple[int, ...], valid: range) -> str:
    faults = {
        "out of range": sorted({part for part in parts if part not in valid}),
        "repeated": [part for part, times in Counter(parts).items() if times > 1],
        "missing": sorted(set(valid) - set(parts)),
    }
    return "; ".join(
        f"{fault}: {listed(found, _PARTS_NAMED)}" for fault, found in faults.items() if found
    )
