"""The best plan so far, and the way between placings and plans."""

from itertools import chain

import numpy as np

from solvers.algorithms.search import Search
from solvers.algorithms.tempering.stops.parts import Reduction
from solvers.compiled.jit import Array
from solvers.evaluation.least import least_counts
from solvers.evaluation.planning.best import best_loading, full_effort
from solvers.evaluation.planning.planner import Loading, Planner


class BestPlan:
    def __init__(self, search: Search, reduction: Reduction, placing: Array) -> None:
        self._search = search
        self._reduction = reduction
        self._planner = Planner(search.instance)
        self._followers = np.fromiter(chain.from_iterable(reduction.followers), np.int32)
        self._follower_counts = np.fromiter(map(len, reduction.followers), np.int64)
        self.least = least_counts(search.instance)
        self.loading = self._plan(placing)
        self._regrouped: Array | None = None
        self._record()

    def offer_placing(self, placing: Array) -> None:
        self.offer(self._plan(placing))

    def offer(self, loading: Loading) -> None:
        if loading.price < self.loading.price:
            self.loading = loading
            self._record()

    def regroup(self) -> None:
        """Offer the plan that any algorithm would get for this sequence. Its stops may differ."""
        sequence = self.loading.sequence
        is_new = self._regrouped is None or not np.array_equal(sequence, self._regrouped)
        if is_new and not self._search.optimal:
            self._regrouped = sequence
            self.offer(best_loading(self._search.instance, sequence))

    def placing_in(self, loading: Loading) -> Array:
        """Each placed part stays between the same two stops."""
        placed = [followers[0] for followers in self._reduction.followers]
        stops_so_far = np.searchsorted(loading.stops, loading.sequence.argsort()[placed], "right")
        _, group_numbers = np.unique(stops_so_far, return_inverse=True)
        return 1 + group_numbers.astype(np.int64)

    def _plan(self, placing: Array) -> Loading:
        """The ready parts come first. They are a group of their own if the magazine is loaded."""
        ready = np.array(self._reduction.ready, np.int32)
        positions = placing.repeat(self._follower_counts)
        in_order = positions.argsort(kind="stable")
        ready_position = 0 if self._search.instance.loaded else 1
        positions = np.append(np.full(len(ready), ready_position), positions[in_order])
        return self._planner.plan(
            sequence=np.append(ready, self._followers[in_order]),
            opens_group=np.diff(positions, prepend=-1) > 0,
            effort=full_effort(self._planner),
        )

    def _record(self) -> None:
        counts = self.loading.switches, len(self.loading.stops)
        self._search.record(self._search.instance.objective.cost(*counts))
        self._search.tie_break = self.loading.switches
        self._search.optimal = counts == self.least
