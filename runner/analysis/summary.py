"""Compare an experiment's variants on the instances that all of them finished."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import inf, isnan, nan
from typing import NamedTuple

import numpy as np

from runner.analysis.labels import Label, labels, marked
from runner.analysis.measure import Measure, chosen_measure
from runner.analysis.results import INSTANCE, REPEAT, VARIANT, Array, Results, type_of
from runner.reference import BestKnown, InstanceType
from storage.results import ListedInstance

_DEVIATION_DECIMALS = 9  # mean deviations that agree so far are equal
_NO_REFERENCE = -1

COST_FIGURES = "best_cost", "mean_cost", "spread_cost", "best_stops", "mean_stops"


class Cell(NamedTuple):
    """One variant over some instances. Each figure is a mean over the instances."""

    instances: int
    deviation_percent: float  # above the reference, averaged over repeats
    mean_switches: float
    best_switches: float  # of the repeats
    spread_switches: float | None  # the repeats' sample standard deviation
    mean_seconds: float  # NaN if the time of some run is not known
    best_percent: float  # how often no variant did better
    verified: bool  # whether every result has a sequence
    mean_wall_seconds: float  # NaN if that of some run is not known
    # Only where the measure is the objective. Each `best` is then of the same repeat.
    best_cost: float = nan
    mean_cost: float = nan
    spread_cost: float | None = None
    best_stops: float = nan
    mean_stops: float = nan

    @property
    def quality(self) -> float:
        """The deviation to compare variants by, without the noise of summing."""
        return round(self.deviation_percent, _DEVIATION_DECIMALS)

    def figure(self, kind: str, field: str) -> float:
        """The `best`, `mean` or `spread` of a field of `Results`. It is NaN if there is none."""
        value = getattr(self, f"{kind}_{field}")
        return nan if value is None else float(value)

    @property
    def is_timed(self) -> bool:
        return not isnan(self.mean_seconds)


@dataclass(frozen=True)
class Summary:
    results: Results  # those that are compared
    measure: Measure
    reference: Array  # in that measure, by instance
    fewest_switches: Array  # of any run, by instance
    least_tabled: Array  # likewise, of what the measure has tables show
    unmarked_labels: list[Label]
    dropped: list[Label]  # variants that finished no instance, and failed
    unreferenced: int  # finished instances without a best-known value
    unverified_references: int  # compared instances whose reference no sequence reaches

    @cached_property
    def unverified(self) -> Array:
        """By variant: whether some compared result has no sequence."""
        return np.asarray(self.results.unverified.any(axis=(INSTANCE, REPEAT)))

    @cached_property
    def labels(self) -> list[Label]:
        """For people to read, so with the mark of the unverified."""
        return [
            Label(*map(marked, label)) if is_unverified else label
            for label, is_unverified in zip(self.unmarked_labels, self.unverified, strict=True)
        ]

    @cached_property
    def deviations(self) -> Array:
        """By instance and variant."""
        return percent_above(self._means, self.reference[:, None])

    @cached_property
    def tie_breaks(self) -> Array | None:
        """What decides between equal deviations, if anything does: those of the switches."""
        applies = self.results.switches_break_ties
        if not applies.any():
            return None
        mean_switches = self.results.mean(self.results.switches)
        above = percent_above(mean_switches, self.fewest_switches[:, None])
        return np.where(applies[:, None], above, 0)

    @cached_property
    def standings(self) -> list[float]:
        """By variant. A lower one is better by the measure, and then by what breaks its ties."""
        qualities = [cell.quality for cell in self.cells]
        if self.tie_breaks is None:
            return qualities
        tie_breaks = self.tie_breaks.mean(axis=INSTANCE).round(_DEVIATION_DECIMALS)
        merits = np.column_stack([qualities, tie_breaks])
        _, places = np.unique(merits, axis=0, return_inverse=True)
        return list(map(float, places))

    @cached_property
    def cells(self) -> list[Cell]:
        """By variant, over all instances. Empty if there is nothing to compare."""
        instances = len(self.results.instances)
        return self.cells_of(np.arange(instances)) if instances else []

    @cached_property
    def rows_by_type(self) -> dict[InstanceType, Array]:
        """The indices of each type's instances."""
        members: dict[InstanceType, list[int]] = {}
        for index, instance in enumerate(self.results.instances):
            members.setdefault(type_of(instance), []).append(index)
        return {kind: np.array(members[kind]) for kind in sorted(members)}

    @cached_property
    def by_type(self) -> dict[InstanceType, list[Cell]]:
        return {kind: self.cells_of(rows) for kind, rows in self.rows_by_type.items()}

    @cached_property
    def order(self) -> list[int]:
        """The variants from best to worst; among equals the faster first."""
        seconds = [cell.mean_seconds if cell.is_timed else inf for cell in self.cells]
        merits = list(zip(self.standings, seconds, strict=True))
        return sorted(range(len(merits)), key=merits.__getitem__)

    @cached_property
    def leaders(self) -> list[int]:
        """For each row of the algorithm × distance table, its best variant."""
        best = {self.labels[variant].row: variant for variant in reversed(self.order)}
        rows = dict.fromkeys(label.row for label in self.labels)
        return [best[row] for row in rows if row in best]

    @cached_property
    def timed(self) -> list[int]:
        """The variants whose time is known."""
        return [variant for variant, cell in enumerate(self.cells) if cell.is_timed]

    @cached_property
    def non_dominated(self) -> list[int]:
        """The timed variants that no other beats on both time and quality, fastest first."""
        points = [(self.cells[each].mean_seconds, self.standings[each]) for each in self.timed]
        return [self.timed[index] for index in non_dominated(points)]

    @cached_property
    def _means(self) -> Array:
        """Of the measure, by instance and variant."""
        return self.measure.means(self.results)

    @cached_property
    def figures(self) -> dict[str, Array]:
        """By instance and variant. Most of Cell's fields are their means."""
        results = self.results
        figures = {
            "deviation_percent": self.deviations,
            "mean_switches": results.mean(results.switches),
            "best_switches": results.best(results.switches),
            "spread_switches": results.spread(results.switches),
            "mean_seconds": results.mean(results.seconds),
            "mean_wall_seconds": results.mean(results.wall_seconds),
            "best_percent": 100.0 * self._is_unbeaten(),
        }
        if self.measure.is_objective:
            figures |= {
                "best_cost": results.best(results.cost),
                "mean_cost": self._means,
                "spread_cost": results.spread(results.cost),
                "best_stops": results.best(results.stops),
                "mean_stops": results.mean(results.stops),
            }
        return figures

    def tabled(self, kind: str) -> str:
        """The name in `figures` of the `best`, `mean` or `spread` of what tables show."""
        return f"{kind}_{self.measure.tabled_field}"

    def _is_unbeaten(self) -> Array:
        """By instance and variant."""
        is_lowest: Array = self._means == self._means.min(axis=VARIANT, keepdims=True)
        if self.tie_breaks is None:
            return is_lowest
        tie_breaks = np.where(is_lowest, self.tie_breaks, inf)
        return np.asarray(tie_breaks == tie_breaks.min(axis=VARIANT, keepdims=True))

    def cells_of(self, instances: Array) -> list[Cell]:
        """By variant, over the instances at these indices."""
        columns = {
            name: figure[instances].mean(axis=INSTANCE).tolist()
            for name, figure in self.figures.items()
            if name in Cell._fields
        }
        for name in {"spread_switches", self.tabled("spread")}:
            columns[name] = [None if isnan(spread) else spread for spread in columns[name]]
        unverified = self.results.unverified[instances].any(axis=(INSTANCE, REPEAT))
        columns["verified"] = (~unverified).tolist()
        return [
            Cell(len(instances), **{name: values[variant] for name, values in columns.items()})
            for variant in range(len(self.labels))
        ]


def summarise(
    results: Results, known: Mapping[str, BestKnown] | None = None, measure: Measure | None = None
) -> Summary:
    """Against the experiment's best on each instance, or else what is `known`, by fingerprint."""
    measure = chosen_measure(results, measure)
    hopeless = results.failed.any(axis=INSTANCE) & ~results.finished.any(axis=INSTANCE)
    variants = np.flatnonzero(~hopeless)
    complete = results.finished[:, variants].all(axis=VARIANT) & (len(variants) > 0)
    counts = measure.counts(results)
    if known is None:
        reference = results.fewest(counts)
    else:
        reference = np.array([_known_count(each, known, measure) for each in results.instances])
    instances = np.flatnonzero(complete & (reference != _NO_REFERENCE))
    names = labels(results.variants)
    is_unverified = results.fewest(counts, verified=True) > reference
    fewest_switches = results.fewest(results.switches)
    least_tabled = results.fewest(counts) if measure.is_objective else fewest_switches
    return Summary(
        results=results.select(instances, variants),
        measure=measure,
        reference=reference[instances],
        fewest_switches=fewest_switches[instances],
        least_tabled=least_tabled[instances],
        unmarked_labels=[names[variant] for variant in variants],
        dropped=[names[variant] for variant in np.flatnonzero(hopeless)],
        unreferenced=int(complete.sum()) - len(instances),
        unverified_references=int(is_unverified[instances].sum()) if known is None else 0,
    )


def _known_count(instance: ListedInstance, known: Mapping[str, BestKnown], measure: Measure) -> int:
    if instance.fingerprint not in known:
        return _NO_REFERENCE
    return measure.of_published(known[instance.fingerprint].switches, instance.capacity)


def percent_above(counts: Array, reference: Array) -> Array:
    """Nothing is a percentage of 0, so there each switch counts as 100%."""
    percent: Array = 100 * (counts - reference) / np.maximum(reference, 1)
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
    """The instances on which some sequence has fewer switches than the best known."""
    fewest = results.fewest(results.switches, verified=True)
    return [
        instance
        for instance, switches in zip(results.instances, fewest, strict=True)
        if instance.fingerprint in known and switches < known[instance.fingerprint].switches
    ]
