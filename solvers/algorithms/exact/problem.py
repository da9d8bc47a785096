"""Some parts of an instance, as a problem of their own."""

from functools import cached_property
from typing import Self

import numpy as np

from solvers.compiled.jit import Array
from solvers.evaluation.counter import Counter, count_rows, new_counter


class Problem:
    def __init__(self, matrix: Array, capacity: int) -> None:
        """The matrix has a row of 0s and 1s for each part."""
        self.matrix: Array = np.ascontiguousarray(matrix[:, matrix.any(axis=0)])
        self.parts, self.tools = self.matrix.shape
        self.capacity = min(capacity, self.tools)
        self.first_switches = self.tools - self.capacity  # the switches that are no reloads
        self.sizes: Array = self.matrix.sum(axis=1, dtype=np.int64)

    def only(self, parts: Array) -> Self:
        """The problem of these parts, numbered anew from 0."""
        return type(self)(self.matrix[parts], self.capacity)

    def reloads(self, sequences: Array) -> Array:
        """For each row, the setups of tools that had been in the magazine before.

        Leaving out a part never adds a reload, so a bound on them holds for any larger problem.
        """
        if self.first_switches == 0:  # the counter needs at least one tool
            return np.zeros(len(sequences), np.int64)
        setups = np.empty(len(sequences), np.int64)
        count_rows(self._counter, np.require(sequences, np.int32, ["C", "W"]), setups)
        setups -= self.tools
        return setups

    def reloads_of(self, sequence: Array) -> int:
        return int(self.reloads(sequence[np.newaxis])[0])

    @cached_property
    def _counter(self) -> Counter:
        return new_counter(self.matrix, self.capacity)
