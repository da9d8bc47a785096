"""What one run of a built-in algorithm works with."""

import time
from functools import cached_property, lru_cache

import numpy as np

from solvers.compiled.chance import shuffle
from solvers.compiled.counter import Counter, count_rows, new_counter
from solvers.compiled.distances import distance_matrix
from solvers.compiled.jit import Array
from solvers.instance import Instance, masks


class Search:
    """An instance in the kernels' terms, a random stream, a stop flag and the run's records."""

    def __init__(self, instance: Instance, stream: int = 0, time_limit: float | None = None) -> None:
        self.instance = instance
        self.time_limit = time_limit
        self.started = time.perf_counter()
        self.random = np.array([stream], np.uint64)
        self.stop = np.zeros(1, np.uint8)
        self.optimal = False
        self.improvements: list[tuple[float, int, int]] = []

    @cached_property
    def matrix(self) -> Array:
        """Parts × used tools."""
        return _matrix(masks(self.instance), self.instance.tools)

    @cached_property
    def counter(self) -> Counter:
        return new_counter(self.matrix, self.instance.capacity)

    @property
    def evaluations(self) -> int:
        """Sequences counted so far."""
        return int(self.counter.evaluations[0]) if "counter" in vars(self) else 0

    @property
    def stopped(self) -> bool:
        return bool(self.stop[0])

    def halt(self) -> None:
        """Make the algorithm return what it has. Called from another thread."""
        self.stop[0] = 1

    def distances(self, name: str, theta: float = 0.0) -> Array:
        return distance_matrix(self.matrix, self.instance.capacity, name, theta, self.stop)

    def random_order(self) -> Array:
        order = np.arange(self.instance.parts, dtype=np.int32)
        shuffle(self.random, order)
        return order

    def count(self, sequences: Array) -> Array:
        """The setups of each row."""
        setups = np.empty(len(sequences), np.int64)
        count_rows(self.counter, np.require(sequences, np.int32, ["C", "W"]), setups)
        return setups

    def fewest_setups(self, sequences: Array) -> Array:
        """The first row with the fewest setups."""
        best: Array = sequences[self.count(sequences).argmin() if len(sequences) > 1 else 0]
        return best


@lru_cache(maxsize=1)
def _matrix(tool_sets: tuple[int, ...], tools: int) -> Array:
    size = tools // 8 + 1
    packed = np.frombuffer(b"".join([mask.to_bytes(size, "little") for mask in tool_sets]), np.uint8)
    matrix = np.unpackbits(packed.reshape(len(tool_sets), size), axis=1, bitorder="little")
    used = np.flatnonzero(matrix.any(axis=0))
    return np.take(matrix, used if len(used) else [0], axis=1)
