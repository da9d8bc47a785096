"""Compare an experiment's variants on the instances that all of them finished."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from runner.analysis.labels import Label, labels
from runner.analysis.results import FAILED, Array, Results
from runner.reference import InstanceType


class Cell(NamedTuple):
    """One variant over some instances. Each figure is a mean over the instances."""

    instances: int
    deviation_percent: float  # setups above the reference, averaged over repeats
    mean_switches: float
    best_switches: float  # of the repeats
    spread_switches: float | None  # the repeats' sample standard deviation
    mean_seconds: float
    best_percent: float  # how often no variant did better


@dataclass(frozen=True)
class Summary:
    results: Results  # the compared part
    instance_positions: Array  # in the experiment
    variant_positions: Array
    reference: Array  # setups, by instance
    labels: list[Label]
    dropped: list[Label]  # variants that finished no instance, and failed
    unreferenced: int  # finished instances without a best-known value

    @cached_property
    def deviations(self) -> Array:
        """By instance and variant."""
        return percent_above(self.results.setups.mean(axis=2), self.reference[:, None])

    @cached_property
    def cells(self) -> list[Cell]:
        """By variant, over all instances."""
        return self._cells(np.arange(len(self.reference))) if len(self.reference) else []

    @cached_property
    def by_type(self) -> dict[InstanceType, list[Cell]]:
        members: dict[InstanceType, list[int]] = {}
        for position, instance in enumerate(self.results.instances):
            members.setdefault((instance.parts, instance.tools, instance.capacity), []).append(position)
        return {kind: self._cells(np.array(members[kind])) for kind in sorted(members)}

    @cached_property
    def order(self) -> list[int]:
        """The variants from best to worst; among equals the faster first."""
        cells = self.cells
        return sorted(range(len(cells)), key=lambda v: (round(cells[v].deviation_percent, 9), cells[v].mean_seconds))

    @cached_property
    def leaders(self) -> list[int]:
        """For each row of the algorithm × distance table, its best variant."""
        best = {self.labels[variant].row: variant for variant in reversed(self.order)}
        return [best[row] for row in dict.fromkeys(label.row for label in self.labels) if row in best]

    @cached_property
    def non_dominated(self) -> list[int]:
        """The variants that no other beats on both time and quality, from fastest to best."""
        return non_dominated([(cell.mean_seconds, round(cell.deviation_percent, 9)) for cell in self.cells])

    @cached_property
    def families(self) -> Array:
        """A number for each instance, shared by those that have the same matrix."""
        return np.unique([instance.family for instance in self.results.instances], return_inverse=True)[1]

    @cached_property
    def _by_instance(self) -> list[Array | None]:
        """Cell's figures, by instance and variant."""
        setups, switches = self.results.setups.sum(axis=2, dtype=np.int64), self.results.switches
        return [
            self.deviations,
            switches.mean(axis=2),
            switches.min(axis=2),
            switches.std(axis=2, ddof=1) if switches.shape[2] > 1 else None,
            self.results.seconds.mean(axis=2),
            100.0 * (setups == setups.min(axis=1, keepdims=True)),
        ]

    def _cells(self, instances: Array) -> list[Cell]:
        none = [None] * len(self.labels)
        means = [none if figure is None else figure[instances].mean(axis=0).tolist() for figure in self._by_instance]
        return [Cell(len(instances), *figures) for figures in zip(*means, strict=True)]


def summarise(results: Results, known: Mapping[str, int] | None = None) -> Summary:
    """Against the experiment's best result on each instance, or else the `known` switches by fingerprint."""
    hopeless = ~results.finished.any(axis=0) & (results.setups == FAILED).any(axis=(0, 2))
    variants = np.flatnonzero(~hopeless)
    complete = results.finished[:, variants].all(axis=1) & bool(len(variants))
    if known is None:
        reference = results.setups.min(axis=(1, 2), where=results.setups >= 0, initial=np.iinfo(np.int32).max)
    else:
        reference = np.array(
            [known[i.fingerprint] + i.capacity if i.fingerprint in known else -1 for i in results.instances]
        )
    instances = np.flatnonzero(complete & (reference >= 0))
    names = labels(results.variants)
    return Summary(
        results=results.select(instances, variants),
        instance_positions=instances,
        variant_positions=variants,
        reference=reference[instances],
        labels=[names[variant] for variant in variants],
        dropped=[names[variant] for variant in np.flatnonzero(hopeless)],
        unreferenced=int(complete.sum()) - len(instances),
    )


def percent_above(setups: Array, reference: Array) -> Array:
    """A reference of 0 means that no part needs a tool, so every sequence has 0 too."""
    percent: Array = 100 * (setups - reference) / np.maximum(reference, 1)
    return percent


def non_dominated(points: list[tuple[float, float]]) -> list[int]:
    """The points that no other matches in one coordinate and beats in the other, or beats in both."""
    front: list[int] = []
    for index in sorted(range(len(points)), key=points.__getitem__):
        if not front or points[index][1] < points[front[-1]][1] or points[index] == points[front[-1]]:
            front.append(index)
    return front


def beats_known(results: Results, known: Mapping[str, int]) -> list[int]:
    """The instances on which some result has fewer switches than the best known."""
    fewest = results.switches.min(axis=(1, 2), where=results.setups >= 0, initial=np.iinfo(np.int32).max)
    return [at for at, instance in enumerate(results.instances) if fewest[at] < known.get(instance.fingerprint, 0)]
