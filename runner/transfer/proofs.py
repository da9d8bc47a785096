"""A source's claims about the optimum stand only as far as they can be proved again here."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from runner.reference import best_known
from runner.transfer.recounts import fewest_setups
from solvers.evaluation.least import least_counts
from solvers.evaluation.measures import switches_of
from solvers.model.instance import Instance, fingerprint
from solvers.model.shop import is_plain
from solvers.model.solution import Solution
from solvers.solving import solve_exactly


class Proofs:
    def __init__(self, instances: Sequence[Instance], seconds: float) -> None:
        """An instance is searched at most once, for so many seconds. With 0 none is."""
        self._provers = [_Prover(instance, seconds) for instance in instances]
        self.lowered = 0  # results whose claim could not be proved in full

    def settle(self, position: int, result: dict[str, Any]) -> None:
        """Set a result's `optimal` and `lower_bound` to no more than is proved."""
        prover = self._provers[position]
        was_optimal = result["optimal"]
        claim = result["switches"] if was_optimal else (result["lower_bound"] or 0)
        if result["sequence"] is None:
            result.update(optimal=False, lower_bound=None)
        elif prover.instance.objective.counts_stops:
            is_optimal = prover.is_optimal(result["switches"], result["stops"], was_optimal)
            result.update(optimal=is_optimal, lower_bound=None)
        else:
            bound = prover.bound(claim, result["switches"])
            result.update(optimal=bound == result["switches"], lower_bound=bound)
        bound_fell = (result["lower_bound"] or 0) < claim
        if not result["optimal"] and (was_optimal or bound_fell):
            self.lowered += 1


class _Prover:
    """Tries the cheap proofs of an instance before the search."""

    def __init__(self, instance: Instance, seconds: float) -> None:
        self.instance = instance
        self._seconds = seconds

    def bound(self, claim: int, switches: int) -> int:
        """As much of the claim as is proved, but no less than every result gets without search."""
        if claim <= self._free_bound:
            return self._free_bound
        # A shipped bound that the result beats would be wrong.
        shipped = self._shipped_bound if self._shipped_bound <= switches else 0
        if claim <= shipped:
            return claim
        searched = self._solution.lower_bound if self._solution else None
        return min(claim, max(self._free_bound, shipped, searched or 0))

    def is_optimal(self, switches: int, stops: int, is_claimed: bool) -> bool:
        """For an objective that counts stops, and so has no bound."""
        if (switches, stops) == least_counts(self.instance):
            return True
        best = self._solution if is_claimed else None
        if best is None or not best.optimal:
            return False
        objective = self.instance.objective
        loses_tie = objective.name == "stops" and switches != best.switches
        return objective.cost(switches, stops) == best.cost and not loses_tie

    @cached_property
    def _free_bound(self) -> int:
        if is_plain(self.instance):
            return switches_of(fewest_setups(self.instance), self.instance.capacity)
        return least_counts(self.instance).switches

    @cached_property
    def _shipped_bound(self) -> int:
        known = best_known().get(fingerprint(self.instance))
        return (known.lower_bound or 0) if known else 0

    @cached_property
    def _solution(self) -> Solution | None:
        return solve_exactly(self.instance, self._seconds) if self._seconds else None
