"""An experiment's results as arrays."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from solvers.model.variant import Variant
from storage.experiments import Experiment
from storage.results import FAILED, ListedInstance, listed_instances, listed_variants, measurements
from storage.store import Store

Array: TypeAlias = NDArray[Any]

INSTANCE, VARIANT, REPEAT = range(3)  # the arrays' axes
MISSING = -2  # in place of the counts of a job that is neither done nor FAILED


@dataclass(frozen=True)
class Results:
    """The measures as they are stored, each by instance, variant and repeat."""

    instances: list[ListedInstance]
    variants: list[Variant]
    setups: Array
    switches: Array
    seconds: Array  # of CPU time

    @property
    def repeats(self) -> int:
        return int(self.setups.shape[REPEAT])

    @property
    def finished(self) -> Array:
        """By instance and variant: whether every repeat has a result."""
        return np.asarray(self._done.all(axis=REPEAT))

    @property
    def failed(self) -> Array:
        """By instance and variant: whether any repeat failed."""
        return np.asarray((self.setups == FAILED).any(axis=REPEAT))

    @property
    def families(self) -> Array:
        """A number from 0 for each instance, shared by those that have the same matrix."""
        names = [instance.family for instance in self.instances]
        return np.unique(names, return_inverse=True)[1]

    def fewest(self, counts: Array) -> Array:
        """By instance: the lowest of `setups` or `switches`. It is huge if there is no result."""
        huge = np.iinfo(counts.dtype).max
        return np.asarray(counts.min(axis=(VARIANT, REPEAT), where=self._done, initial=huge))

    def select(self, instances: Array, variants: Array) -> "Results":
        chosen = np.ix_(instances, variants)
        return Results(
            instances=[self.instances[index] for index in instances],
            variants=[self.variants[index] for index in variants],
            setups=self.setups[chosen],
            switches=self.switches[chosen],
            seconds=self.seconds[chosen],
        )

    @property
    def _done(self) -> Array:
        return self.setups >= 0


def load(store: Store, experiment: Experiment) -> Results:
    instances = listed_instances(store, experiment.id)
    variants = listed_variants(store, experiment.id)
    repeats = experiment.last_seed - experiment.first_seed + 1
    shape = len(instances), len(variants), repeats
    setups = np.full(shape, MISSING, np.int32)
    switches = np.full(shape, MISSING, np.int32)
    seconds = np.zeros(shape)
    for chunk in measurements(store, experiment.id):
        jobs = np.array(chunk.instance), np.array(chunk.variant), np.array(chunk.repeat)
        setups[jobs] = chunk.setups
        switches[jobs] = chunk.switches
        seconds[jobs] = chunk.cpu_seconds
    return Results(instances, variants, setups, switches, seconds)
