"""What one run of a built-in algorithm works with."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Self

import numpy as np

from solvers.algorithms.distances import distance_matrix
from solvers.compiled.chance import shuffle
from solvers.compiled.jit import Array
from solvers.evaluation.counter import Counter, count_rows
from solvers.evaluation.counter.spare import borrow_counter, hand_back_counter, make_spare
from solvers.evaluation.matrix import needs_matrix
from solvers.model.instance import Instance
from solvers.model.plan import Change
from solvers.model.shop import is_plain
from solvers.model.solution import Improvement

_SECONDS_DECIMALS = 6


class Search:
    """An instance in the kernels' terms, a random stream, a stop flag and the run's records.

    Inside `with`, a thread sets the flag at the time limit or when `halt` is set. The algorithm
    then returns what it has.
    """

    def __init__(
        self,
        instance: Instance,
        stream: int = 0,
        time_limit: float | None = None,
        halt: threading.Event | None = None,
    ) -> None:
        self.instance = instance
        self.time_limit = time_limit
        # What runs share is made before the clock starts. Otherwise the first run on an instance
        # would seem slower than the rest. A large shop's search does without it.
        if is_plain(instance):
            make_spare(needs_matrix(instance), instance.capacity)
        self._started = time.perf_counter()
        self._halt = halt or (threading.Event() if time_limit else None)
        self.random = np.array([stream], np.uint64)
        self.stop = np.zeros(1, np.uint8)
        self._has_ended = False
        self._borrowed: Counter | None = None
        self.optimal = False
        self.other_evaluations = 0  # those made without the counter
        self.other_cpu_seconds = 0.0  # those of the threads that it starts
        self.tie_break = 0  # of two searches whose records end alike, the one with less is better
        self.improvements: list[Improvement] = []
        self.lower_bound = 0  # in switches
        self.changes: tuple[Change, ...] | None = None  # set by a search that makes its own plan

    def __enter__(self) -> Self:
        if self._halt:
            threading.Thread(target=self._watch, args=[self._halt], daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._halt:
            self._halt.set()
        if self._borrowed:
            hand_back_counter(self.matrix, self.instance.capacity, self._borrowed)

    def _watch(self, halt: threading.Event) -> None:
        seconds_left = self.time_limit - self.seconds if self.time_limit else None
        halt.wait(seconds_left)
        self._has_ended = True
        self.stop[0] = 1

    @contextmanager
    def for_at_most(self, seconds: float) -> Iterator[None]:
        """Within this, the flag is also set after that time. These must not be nested."""
        timer = threading.Timer(seconds, self.stop.fill, [1])
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()
            self.stop[0] = 0
            if self._has_ended:
                self.stop[0] = 1

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @cached_property
    def matrix(self) -> Array:
        return needs_matrix(self.instance)

    @cached_property
    def counter(self) -> Counter:
        """Made on first use. An algorithm that leaves out some parts assigns its own."""
        self._borrowed = borrow_counter(self.matrix, self.instance.capacity)
        return self._borrowed

    @property
    def evaluations(self) -> int:
        """Sequences counted so far."""
        has_counter = "counter" in vars(self)
        return self.other_evaluations + (int(self.counter.evaluations[0]) if has_counter else 0)

    @property
    def stopped(self) -> bool:
        return bool(self.stop[0])

    def record(self, setups: float) -> None:
        """If this is a new best, keep the moment. Unless the instance is plain, give the cost."""
        if self.improvements:
            _, _, fewest = self.improvements[-1]
            if setups >= fewest:
                return
        seconds = round(self.seconds, _SECONDS_DECIMALS)
        self.improvements.append((seconds, self.evaluations, setups))

    def distances(self, name: str, theta: float = 0.0) -> Array:
        return distance_matrix(self.matrix, self.instance.capacity, name, theta, self.stop)

    def random_sequence(self, parts: int) -> Array:
        sequence = np.arange(parts, dtype=np.int32)
        shuffle(self.random, sequence)
        return sequence

    def count(self, sequences: Array) -> Array:
        """The setups of each row."""
        setups = np.empty(len(sequences), np.int64)
        count_rows(self.counter, np.require(sequences, np.int32, ["C", "W"]), setups)
        return setups

    def count_one(self, sequence: Array) -> int:
        return int(self.count(sequence[np.newaxis])[0])

    def fewest_setups(self, sequences: Array) -> Array:
        """The first row with the fewest setups."""
        row = self.count(sequences).argmin() if len(sequences) > 1 else 0
        best: Array = sequences[row]
        return best
