"""The best lower bound on each instance, and how far the results are from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import nan
from typing import NamedTuple

import numpy as np

from runner.analysis.results import REPEAT, VARIANT, Array, Results
from runner.reference import BestKnown
from storage.bounds import Bound
from storage.results import ListedInstance


class Breach(NamedTuple):
    """A result below a lower bound. One of the two is wrong."""

    instance: ListedInstance
    cost: float
    is_verified: bool  # then the bound is what is wrong
    bound: Bound


class Bounds(NamedTuple):
    best: dict[str, Bound]  # by fingerprint
    breaches: list[Breach]

    def proves(self, instance: ListedInstance, cost: float, switches: int) -> bool:
        """Whether a result that has a sequence is optimal."""
        bound = self.best.get(instance.fingerprint)
        return bound is not None and bound.is_met_by(cost, switches)


@dataclass(frozen=True)
class Gaps:
    """Of the compared instances. A value that is not known is NaN."""

    # By instance:
    lower_bound: Array  # in switches, so there is none where stops count
    is_shipped: Array
    fewest_switches: Array  # of the results that have a sequence
    # By instance and variant, of the best repeat:
    optimal: Array  # it has a sequence, and meets the bound
    percent: Array

    @property
    def is_proven(self) -> Array:
        """By instance: whether some result is optimal."""
        return np.asarray(self.optimal.any(axis=VARIANT))

    @property
    def remaining_percent(self) -> Array:
        """By instance."""
        return gap_percent(self.fewest_switches, self.lower_bound)


def gap_percent(switches: Array, lower_bound: Array) -> Array:
    """As papers on exact methods have it: a share of the result, not of the bound."""
    return np.asarray(100 * (switches - lower_bound) / np.maximum(switches, 1))


def known_mean(values: Array) -> float:
    """Of those that are not NaN. It is NaN if there are none."""
    known = values[~np.isnan(values)]
    return float(known.mean()) if known.size else nan


def candidates(stored: Bound | None, known: BestKnown | None) -> list[Bound]:
    """An instance's bounds, from low to high. Only a plain instance has a best-known value."""
    found = [stored] if stored else []
    if known and known.lower_bound is not None and (not stored or known.lower_bound > stored.cost):
        found.append(Bound(known.lower_bound, is_shipped=True))
    return found


def best_bounds(
    results: Results, stored: Mapping[str, Bound], known: Mapping[str, BestKnown]
) -> Bounds:
    """A bound that a sequence beats is not used."""
    costs = results.switches if results.is_plain else results.cost
    least, least_verified = results.fewest(costs), results.fewest(costs, verified=True)
    best, breaches, refuted = {}, [], set()
    for instance, cost, verified_cost in zip(
        results.instances, least.tolist(), least_verified.tolist(), strict=True
    ):
        key = instance.fingerprint
        for bound in candidates(stored.get(key), known.get(key)):
            if verified_cost < bound.cost:
                breaches.append(Breach(instance, verified_cost, True, bound))
                refuted.add((key, bound))
            elif cost < bound.cost:
                breaches.append(Breach(instance, cost, False, bound))
    for key in {instance.fingerprint for instance in results.instances}:
        for bound in candidates(stored.get(key), known.get(key)):
            if (key, bound) not in refuted:
                best[key] = bound
    return Bounds(best, breaches)


def gaps(results: Results, bounds: Bounds) -> Gaps:
    found = [bounds.best.get(each.fingerprint, Bound(nan)) for each in results.instances]
    least_cost = np.array([bound.cost for bound in found], float)[:, None]
    tie_break = np.array([bound.switches for bound in found], float)[:, None]  # None becomes NaN

    counts_stops = [each.objective and each.objective.counts_stops for each in results.instances]
    lower_bound = np.where(np.array(counts_stops, bool), nan, least_cost[:, 0])

    switches = results.best(results.switches)
    cost = switches if results.is_plain else results.best(results.cost)
    # This is `Bound.is_met_by`, for all instances and variants at once.
    meets = (cost == least_cost) & (np.isnan(tie_break) | (switches == tie_break))
    has_sequence = ~results.unverified.all(axis=(VARIANT, REPEAT), where=results.is_job)
    fewest_verified = results.fewest(results.switches, verified=True)
    return Gaps(
        lower_bound=lower_bound,
        is_shipped=np.array([bound.is_shipped for bound in found], bool),
        fewest_switches=np.where(has_sequence, fewest_verified, nan),
        optimal=meets & results.best_has_sequence,
        percent=gap_percent(switches, lower_bound[:, None]),
    )
