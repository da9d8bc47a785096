"""One counter is kept from run to run, since making it takes as long as a tiny job does."""

from collections import deque
from contextlib import suppress

from solvers.compiled.jit import Array
from solvers.evaluation.counter.state import Counter, new_counter

_MOST_BYTES_KEPT = 1 << 20

# With the matrix and the capacity that it was made for. A thread takes it out while it counts.
_spare: deque[tuple[Array, int, Counter]] = deque(maxlen=1)


def borrow_counter(matrix: Array, capacity: int) -> Counter:
    """As `new_counter`. The borrower must not load its magazine."""
    with suppress(IndexError):  # there is no spare
        its_matrix, its_capacity, counter = _spare.pop()
        if its_matrix is matrix and its_capacity == capacity:
            counter.evaluations[0] = 0
            return counter
    return new_counter(matrix, capacity)


def hand_back_counter(matrix: Array, capacity: int, counter: Counter) -> None:
    if counter.needs.nbytes <= _MOST_BYTES_KEPT:
        _spare.append((matrix, capacity, counter))
