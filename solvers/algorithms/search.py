"""What one run of a built-in algorithm works with."""

import threading
import time
from functools import cached_property
from typing import Self

import numpy as np

from solvers.algorithms.distances import distance_matrix
from solvers.compiled.chance import shuffle
from solvers.compiled.jit import Array
from solvers.evaluation.counter import Counter, count_rows, new_counter
from solvers.evaluation.matrix import needs_matrix
from solvers.model.instance import Instance


class Search:
    """An instance in the kernels' terms, a random stream, a stop flag and the run's records.

    Inside `with`, a thread sets the flag at the time limit or when `halt` is set. The algorithm then returns
    what it has.
    """

    def __init__(
        self, instance: Instance, stream: int = 0, time_limit: float | None = None, halt: threading.Event | None = None
    ) -> None:
        self.instance = instance
        self.time_limit = time_limit
        # Parts × used tools. Runs share it, so it is made before the clock starts, or the first would seem slower.
        self.matrix = needs_matrix(instance)
        self._started = time.perf_counter()
        self._halt = halt or (threading.Event() if time_limit else None)
        self.random = np.array([stream], np.uint64)
        self.stop = np.zeros(1, np.uint8)
        self.optimal = False
        self.improvements: list[tuple[float, int, int]] = []

    def __enter__(self) -> Self:
        if self._halt:
            threading.Thread(target=self._watch, args=[self._halt], daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._halt:
            self._halt.set()

    def _watch(self, halt: threading.Event) -> None:
        halt.wait(self.time_limit and self.time_limit - self.seconds)
        self.stop[0] = 1

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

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

    def record(self, setups: int) -> None:
        """Keep the moment of a new best."""
        if not self.improvements or setups < self.improvements[-1][2]:
            self.improvements.append((round(self.seconds, 6), self.evaluations, setups))

    def distances(self, name: str, theta: float = 0.0) -> Array:
        return distance_matrix(self.matrix, self.instance.capacity, name, theta, self.stop)

    def random_order(self, parts: int | None = None) -> Array:
        order = np.arange(parts or self.instance.parts, dtype=np.int32)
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
