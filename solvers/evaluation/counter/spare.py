"""One counter is kept from run to run, since making it takes as long as a tiny job does."""

from collections import deque
from contextlib import suppress

from solvers.compiled.jit import Array
from solvers.evaluation.counter.state import Counter, new_counter

_MOST_CELLS_KEPT = 1 << 17  # of the matrix; the counter then takes about a megabyte

# With the matrix and the capacity that it was made for. A thread takes it out while it counts.
_spare: deque[tuple[Array, int, Counter]] = deque(maxlen=1)


def make_spare(matrix: Array, capacity: int) -> None:
    """Make the counter that runs on this matrix will share, unless each must make its own."""
    if matrix.size <= _MOST_CELLS_KEPT:
        hand_back_counter(matrix, capacity, borrow_counter(matrix, capacity))


def borrow_counter(matrix: Array, capacity: int) -> Counter:
    """As `new_counter`. The borrower must not load its magazine."""
    with suppress(IndexError):  # there is no spare
        its_matrix, its_capacity, counter = _spare.pop()
        if its_matrix is matrix and its_capacity == capacity:
            counter.evaluations[0] = 0
            return counter
    return new_counter(matrix, capacity)


def hand_back_counter(matrix: Array, capacity: int, counter: Counter) -> None:
    if matrix.size <= _MOST_CELLS_KEPT:
        _spare.append((matrix, capacity, counter))
