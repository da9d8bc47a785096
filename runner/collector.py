"""Python's garbage collector, in a process that is about to import much."""

import gc

_ALLOCATIONS_PER_COLLECTION = 100_000


def collect_rarely() -> None:
    """Collections during the imports would take a fifth of a short command."""
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
