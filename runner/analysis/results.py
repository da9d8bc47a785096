"""An experiment's results as arrays."""

from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from solvers.model.variant import Variant
from storage import results as stored
from storage.experiments import Experiment
from storage.results import Named
from storage.store import Store

Array: TypeAlias = NDArray[Any]

FAILED, MISSING = -1, -2  # in place of setups


@dataclass(frozen=True)
class Results:
    instances: list[Named]
    variants: list[Variant]
    setups: Array  # by instance, variant and repeat
    seconds: Array  # of CPU, likewise

    @property
    def switches(self) -> Array:
        capacities = np.array([instance.capacity for instance in self.instances], np.int32)
        switches: Array = np.maximum(0, self.setups - capacities[:, None, None])
        return switches

    @property
    def finished(self) -> Array:
        """By instance and variant: whether every repeat has a result."""
        return np.asarray((self.setups >= 0).all(axis=2))

    def select(self, instances: Array, variants: Array) -> "Results":
        chosen = np.ix_(instances, variants)
        return Results(
            [self.instances[i] for i in instances],
            [self.variants[v] for v in variants],
            self.setups[chosen],
            self.seconds[chosen],
        )


def load(store: Store, experiment: Experiment) -> Results:
    instances, variants = stored.listed_instances(store, experiment.id), stored.listed_variants(store, experiment.id)
    shape = len(instances), len(variants), experiment.last_seed - experiment.first_seed + 1
    setups, seconds = np.full(shape, MISSING, np.int32), np.zeros(shape)
    for rows in stored.measurements(store, experiment.id):
        columns = np.fromiter(chain.from_iterable(rows), float).reshape(-1, 5).T
        where = tuple(columns[:3].astype(np.int64))
        setups[where], seconds[where] = columns[3], columns[4]
    return Results(instances, variants, setups, seconds)
