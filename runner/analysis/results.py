"""An experiment's results as arrays."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from runner.reference import InstanceType
from solvers.model.objective import FEWEST_SWITCHES, Objective
from solvers.model.variant import Variant
from storage.experiments import Experiment
from storage.results import FAILED, ListedInstance, listed_instances, listed_variants, measurements
from storage.scope import WHOLE, Subset, at_positions
from storage.store import Store

Array: TypeAlias = NDArray[Any]

INSTANCE, VARIANT, REPEAT = range(3)  # the arrays' axes
MISSING = -2  # in place of the counts of a job that is neither done nor FAILED
UNUSED = -3  # pads the repeats of a variant that has fewer than another

_NOT_LOADED = np.empty(0)

# Smaller differences between wall and CPU time are those of any shared machine, or of starting up.
_WALL_RATIO = 1.25
_WALL_MARGIN_SECONDS = 0.05  # per run


@dataclass(frozen=True)
class Results:
    """The measures as they are stored, each by instance, variant and repeat."""

    instances: list[ListedInstance]
    variants: list[Variant]
    setups: Array
    switches: Array
    seconds: Array  # of CPU time; NaN if it is not known
    unverified: Array  # whether the result is a count without a sequence
    wall_seconds: Array  # NaN if it is not known
    # These two are empty, unless some instance is not plain.
    stops: Array = field(default_factory=lambda: _NOT_LOADED)  # NaN if they are not known
    cost: Array = field(default_factory=lambda: _NOT_LOADED)

    @property
    def arrays(self) -> tuple[Array, ...]:
        """Those that are loaded."""
        usual = self.setups, self.switches, self.seconds, self.unverified, self.wall_seconds
        return usual if self.cost is _NOT_LOADED else (*usual, self.stops, self.cost)

    @cached_property
    def is_plain(self) -> bool:
        return are_plain(self.instances)

    @cached_property
    def objectives(self) -> list[Objective]:
        """Each once. There are several only where instances were given their own."""
        return list(dict.fromkeys(each.objective or FEWEST_SWITCHES for each in self.instances))

    @property
    def switches_break_ties(self) -> Array:
        """By instance: whether of two results that cost the same, one can be better."""
        names = [each.objective and each.objective.name for each in self.instances]
        return np.array([name == "stops" for name in names], bool)

    @property
    def traced_counts(self) -> Array:
        """What a run's trace leads to: its setups if the instance is plain, or else its cost."""
        if self.is_plain:
            return self.setups
        is_plain = np.array([each.objective is None for each in self.instances])
        return np.where(is_plain[:, None, None], self.setups, self.cost)

    @property
    def is_job(self) -> Array:
        return np.asarray(self.setups != UNUSED)

    @property
    def is_done(self) -> Array:
        """FAILED, MISSING and UNUSED are all negative."""
        return self.setups >= 0

    @property
    def repeats(self) -> Array:
        """By variant."""
        return np.asarray(self.is_job.any(axis=INSTANCE).sum(axis=-1))

    @property
    def finished(self) -> Array:
        """By instance and variant: whether every repeat has a result."""
        return np.asarray(self.is_done.all(axis=REPEAT, where=self.is_job))

    @property
    def failed(self) -> Array:
        """By instance and variant: whether any repeat failed."""
        return np.asarray((self.setups == FAILED).any(axis=REPEAT))

    @property
    def families(self) -> Array:
        """A number from 0 for each instance, shared by those that have the same matrix."""
        names = [instance.family for instance in self.instances]
        return np.unique(names, return_inverse=True)[1]

    @property
    def wall_differs(self) -> Array:
        """By variant: whether its mean wall time is far enough from its CPU time to be shown."""
        is_timed = ~np.isnan(self.seconds + self.wall_seconds)
        runs = (INSTANCE, REPEAT)
        cpu = self.seconds.sum(axis=runs, where=is_timed)
        wall = self.wall_seconds.sum(axis=runs, where=is_timed)
        shorter, longer = np.minimum(cpu, wall), np.maximum(cpu, wall)
        margin = _WALL_MARGIN_SECONDS * is_timed.sum(axis=runs)
        return np.asarray((longer > _WALL_RATIO * shorter) & (longer - shorter > margin))

    @property
    def best_has_sequence(self) -> Array:
        """By instance and variant: whether a sequence reaches the best repeat's switches."""
        is_best = self.switches == self.best(self.switches)[..., None]
        return np.asarray((is_best & ~self.unverified).any(axis=REPEAT))

    def mean(self, measure: Array) -> Array:
        """Over the repeats."""
        return np.asarray(measure.mean(axis=REPEAT, where=self.is_job))

    def best(self, counts: Array) -> Array:
        """Of the repeat with the least cost, and then the fewest switches."""
        if self.cost is _NOT_LOADED:  # then that repeat has the fewest setups and switches
            return _lowest(counts, (REPEAT,), self.is_done)
        costs = np.where(self.is_done, self.cost, np.inf)
        order = np.lexsort((self.switches, costs), axis=REPEAT)
        return np.take_along_axis(counts, order[..., :1], axis=REPEAT).squeeze(REPEAT)

    def spread(self, counts: Array) -> Array:
        """The repeats' sample standard deviation. It is NaN where there is only one."""
        squares = (counts - self.mean(counts)[..., None]) ** 2
        degrees = np.where(self.repeats > 1, self.repeats - 1, np.nan)
        return np.asarray(np.sqrt(squares.sum(axis=REPEAT, where=self.is_job) / degrees))

    def fewest(self, counts: Array, *, verified: bool = False) -> Array:
        """By instance: the lowest of `setups`, `switches` or `cost`."""
        counted = self.is_done & ~self.unverified if verified else self.is_done
        return _lowest(counts, (VARIANT, REPEAT), counted)

    def select(self, instances: Array, variants: Array) -> "Results":
        chosen = np.ix_(instances, variants)
        return Results(
            [self.instances[index] for index in instances],
            [self.variants[index] for index in variants],
            *(array[chosen] for array in self.arrays),
        )


def _lowest(counts: Array, axes: tuple[int, ...], counted: Array) -> Array:
    """It is huge where nothing is counted."""
    huge = np.inf if counts.dtype.kind == "f" else np.iinfo(counts.dtype).max
    return np.asarray(counts.min(axis=axes, where=counted, initial=huge))


def type_of(instance: ListedInstance) -> InstanceType:
    return InstanceType(instance.parts, instance.tools, instance.capacity)


def are_plain(instances: list[ListedInstance]) -> bool:
    return all(instance.objective is None for instance in instances)


def blank_results(
    instances: list[ListedInstance], variants: list[Variant], repeats: int, count: int
) -> Results:
    """With `count` in place of every count."""
    shape = len(instances), len(variants), repeats
    is_plain = are_plain(instances)
    return Results(
        instances,
        variants,
        setups=np.full(shape, count, np.int32),
        switches=np.full(shape, count, np.int32),
        seconds=np.full(shape, np.nan),
        unverified=np.zeros(shape, bool),
        wall_seconds=np.full(shape, np.nan),
        stops=_NOT_LOADED if is_plain else np.full(shape, np.nan),
        cost=_NOT_LOADED if is_plain else np.full(shape, np.nan),
    )


def load(store: Store, experiment: Experiment, subset: Subset = WHOLE) -> Results:
    instances = listed_instances(store, experiment.id)
    variants = listed_variants(store, experiment.id)
    results = blank_results(instances, variants, len(experiment.seeds), MISSING)
    with_costs = not results.is_plain
    for chunk in measurements(store, experiment.id, subset, with_costs=with_costs):
        jobs = np.array(chunk.instance), np.array(chunk.variant), np.array(chunk.repeat)
        results.setups[jobs] = chunk.setups
        results.switches[jobs] = chunk.switches
        results.seconds[jobs] = np.array(chunk.cpu_seconds, float)  # None becomes NaN
        results.unverified[jobs] = chunk.unverified
        results.wall_seconds[jobs] = np.array(chunk.wall_seconds, float)
        if with_costs:
            results.stops[jobs] = np.array(chunk.stops, float)
            results.cost[jobs] = np.array(chunk.cost, float)
    if subset == WHOLE:
        return results
    rows = at_positions(list(range(len(instances))), subset.instances)
    columns = at_positions(list(range(len(variants))), subset.variants)
    return results.select(np.array(rows, int), np.array(columns, int))
