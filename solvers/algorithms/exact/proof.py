"""What is known of a problem so far."""

from solvers.algorithms.exact.problem import Problem
from solvers.algorithms.exact.sweep import Found
from solvers.compiled.jit import Array


class Proof:
    """The optimum lies from `bound` to `reloads`, which are those of `sequence`."""

    def __init__(self, problem: Problem, sequence: Array) -> None:
        self.problem = problem
        self.sequence = sequence
        self.reloads = problem.reloads_of(sequence)
        self.bound = 0

    @property
    def is_complete(self) -> bool:
        return self.bound >= self.reloads

    def raise_bound(self, reloads: int) -> None:
        if reloads > self.reloads:
            raise AssertionError(f"a bound of {reloads} reloads passes a count of {self.reloads}")
        self.bound = max(self.bound, reloads)

    def offer(self, found: Found) -> None:
        """Keep a sequence of all the parts if it is better."""
        counted = self.problem.reloads_of(found.sequence)
        if counted != found.reloads or counted < self.bound:
            raise AssertionError(f"{counted} reloads, not {found.reloads} or over {self.bound}")
        if counted < self.reloads:
            self.sequence, self.reloads = found
