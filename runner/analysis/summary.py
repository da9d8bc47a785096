"""Compare an experiment's variants on the instances that all of them finished."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

import numpy as np

from runner.analysis.labels import Label, labels
from runner.analysis.results import INSTANCE, REPEAT, VARIANT, Array, Results
from runner.reference import BestKnown, InstanceType
from solvers.evaluation.measures import Measures
from storage.results import ListedInstance

_DEVIATION_DECIMALS = 9  # mean deviations that agree so far are equal
_NO_REFERENCE = -1


class Cell(NamedTuple):
    """One variant over some instances. Each figure is a mean over the instances."""

    instances: int
    deviation_percent: float  # setups above the reference, averaged over repeats
    mean_switches: float
    best_switches: float  # of the repeats
    spread_switches: float | None  # the repeats' sample standard deviation
    mean_seconds: float
    best_percent: float  # how often no variant did better

    @property
    def quality(self) -> float:
        """The deviation to compare variants by, without the noise of summing."""
        return round(self.deviation_percent, _DEVIATION_DECIMALS)


@dataclass(frozen=True)
class Summary:
    results: Results  # the compared part
    reference: Array  # setups, by instance
    labels: list[Label]
    dropped: list[Label]  # variants that finished no instance, and failed
    unreferenced: int  # finished instances without a best-known value

    @cached_property
    def deviations(self) -> Array:
        """By instance and variant."""
        return percent_above(self.results.setups.mean(axis=REPEAT), self.reference[:, None])

    @cached_property
    def cells(self) -> list[Cell]:
        """By variant, over all instances. Empty if there is nothing to compare."""
        instances = len(self.results.instances)
        return self._cells(np.arange(instances)) if instances else []

    @cached_property
    def by_type(self) -> dict[InstanceType, list[Cell]]:
        members: dict[InstanceType, list[int]] = {}
        for index, instance in enumerate(self.results.instances):
            kind = InstanceType(instance.parts, instance.tools, instance.capacity)
            members.setdefault(kind, []).append(index)
        return {kind: self._cells(np.array(members[kind])) for kind in sorted(members)}

    @cached_property
    def order(self) -> list[int]:
        """The variants from best to worst; among equals the faster first."""
        merits = [(cell.quality, cell.mean_seconds) for cell in self.cells]
        return sorted(range(len(merits)), key=merits.__getitem__)

    @cached_property
    def leaders(self) -> list[int]:
        """For each row of the algorithm × distance table, its best variant."""
        best = {self.labels[variant].row: variant for variant in reversed(self.order)}
        rows = dict.fromkeys(label.row for label in self.labels)
        return [best[row] for row in rows if row in best]

    @cached_property
    def non_dominated(self) -> list[int]:
        """The variants that no other beats on both time and quality, from fastest to best."""
        return non_dominated([(cell.mean_seconds, cell.quality) for cell in self.cells])

    @cached_property
    def _figures(self) -> dict[str, Array]:
        """What Cell's fields are the means of, by instance and variant."""
        switches = self.results.switches
        total_setups = self.results.setups.sum(axis=REPEAT, dtype=np.int64)
        is_best = total_setups == total_setups.min(axis=VARIANT, keepdims=True)
        figures = {
            "deviation_percent": self.deviations,
            "mean_switches": switches.mean(axis=REPEAT),
            "best_switches": switches.min(axis=REPEAT),
            "mean_seconds": self.results.seconds.mean(axis=REPEAT),
            "best_percent": 100.0 * is_best,
        }
        if self.results.repeats > 1:
            figures["spread_switches"] = switches.std(axis=REPEAT, ddof=1)
        return figures

    def _cells(self, instances: Array) -> list[Cell]:
        variants = range(len(self.labels))
        means: dict[str, list[Any]] = {"spread_switches": [None for _ in variants]}
        for name, figure in self._figures.items():
            means[name] = figure[instances].mean(axis=INSTANCE).tolist()
        return [
            Cell(len(instances), **{name: values[variant] for name, values in means.items()})
            for variant in variants
        ]


def summarise(results: Results, known: Mapping[str, BestKnown] | None = None) -> Summary:
    """Against the experiment's best on each instance, or else what is `known`, by fingerprint."""
    hopeless = results.failed.any(axis=INSTANCE) & ~results.finished.any(axis=INSTANCE)
    variants = np.flatnonzero(~hopeless)
    complete = results.finished[:, variants].all(axis=VARIANT) & (len(variants) > 0)
    if known is None:
        reference = results.fewest(results.setups)
    else:
        reference = np.array([_known_setups(instance, known) for instance in results.instances])
    instances = np.flatnonzero(complete & (reference != _NO_REFERENCE))
    names = labels(results.variants)
    return Summary(
        results=results.select(instances, variants),
        reference=reference[instances],
        labels=[names[variant] for variant in variants],
        dropped=[names[variant] for variant in np.flatnonzero(hopeless)],
        unreferenced=int(complete.sum()) - len(instances),
    )


def _known_setups(instance: ListedInstance, known: Mapping[str, BestKnown]) -> int:
    if instance.fingerprint not in known:
        return _NO_REFERENCE
    return Measures.of_switches(known[instance.fingerprint].switches, instance.capacity).setups


def percent_above(setups: Array, reference: Array) -> Array:
    """A reference of 0 means that no part needs a tool, so every sequence has 0 too."""
    percent: Array = 100 * (setups - reference) / np.maximum(reference, 1)
    return percent


def non_dominated(points: list[tuple[float, float]]) -> list[int]:
    """The points for which no other is as low in both coordinates, and lower in one."""
    front: list[int] = []
    lowest_y = inf
    for index in sorted(range(len(points)), key=points.__getitem__):
        _, y = points[index]
        if y < lowest_y or points[index] == points[front[-1]]:
            front.append(index)
            lowest_y = y
    return front


def below_known(results: Results, known: Mapping[str, BestKnown]) -> list[ListedInstance]:
    """The instances on which some result has fewer switches than the best known."""
    fewest = results.fewest(results.switches)
    return [
        instance
        for instance, switches in zip(results.instances, fewest, strict=True)
        if instance.fingerprint in known and switches < known[instance.fingerprint].switches
    ]
