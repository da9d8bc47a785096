"""Significance tests and intervals.

Instances that share a matrix are not independent, so the unit here is the matrix. A variant's value
on a unit is its mean deviation over those instances, after averaging repeats. Where all matrices
differ, the unit is the instance.
"""

from dataclasses import dataclass
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np
from scipy import stats

from runner.analysis.results import Array

ALPHA = 0.05
RESAMPLES = 2_000
FEWEST_UNITS = 6  # with fewer, no two-sided signed-rank test can reach ALPHA

_INTERVAL_PERCENTILES = 2.5, 97.5
_BOOTSTRAP_SEED = 0  # fixed, so that the same results always give the same report
_FEWEST_FOR_FRIEDMAN = 3  # variants

# The most differences for which scipy.stats.wilcoxon gives an exact p, with tied sizes and without.
_MOST_EXACT_TIED = 13
_MOST_EXACT_UNTIED = 50

# Rounding lets equal results tie, whatever the order in which they were summed.
_MEAN_DECIMALS = 10
_DIFFERENCE_DECIMALS = 7

# Past either of these, testing every pair takes too long.
_MOST_PAIRS = 20_000
_MOST_DIFFERENCES = 30_000_000

_CHUNK = 1_000_000  # numbers in memory at once


class Friedman(NamedTuple):
    statistic: float
    p: float


class Pair(NamedTuple):
    first: int
    second: int
    p: float
    p_holm: float


@dataclass(frozen=True)
class Tests:
    units: int
    mean_ranks: list[float]
    intervals: list[tuple[float, float]] | None = None
    friedman: Friedman | None = None
    pairs: tuple[Pair, ...] = ()
    remark: str | None = None  # why something is left out

    @property
    def can_be_significant(self) -> bool:
        """Whether a variant that won on every unit would still differ after Holm's correction."""
        lowest_p = 2 * 0.5**self.units
        return is_significant(len(self.pairs) * lowest_p)

    def against(self, variant: int) -> dict[int, float]:
        """For each other variant, its p against this one, with Holm's correction."""
        earlier = {pair.first: pair.p_holm for pair in self.pairs if pair.second == variant}
        later = {pair.second: pair.p_holm for pair in self.pairs if pair.first == variant}
        return earlier | later


def is_significant(p: float) -> bool:
    return p < ALPHA


def run_tests(
    deviations: Array, families: Array, best: int, tie_breaks: Array | None = None
) -> Tests:
    """`deviations` is by instance and variant. `families` numbers each instance's matrix from 0.

    `tie_breaks` is like `deviations`, and counts only where those are equal.
    """
    values = unit_means(deviations, families)
    minor = None if tie_breaks is None else unit_means(tie_breaks, families)
    units, variants = values.shape
    places = values if minor is None else _in_order(values, minor)
    ranks = stats.rankdata(places, axis=1).mean(axis=0).tolist()
    if units < FEWEST_UNITS:
        needed = f"at least {FEWEST_UNITS} independent instances"
        return Tests(units, ranks, remark=f"Tests and intervals need {needed}; this has {units}.")

    intervals = bootstrap(deviations, families)
    if (places == places[:, :1]).all():
        reason = "There is only one variant" if variants == 1 else "All variants tie everywhere"
        return Tests(units, ranks, intervals, remark=f"{reason}, so there is nothing to test.")

    friedman = remark = None
    if variants >= _FEWEST_FOR_FRIEDMAN:
        found = stats.friedmanchisquare(*places.T)
        friedman = Friedman(float(found.statistic), float(found.pvalue))
    else:
        remark = "Friedman's test needs three variants."

    if comb(variants, 2) <= min(_MOST_PAIRS, _MOST_DIFFERENCES / units):
        chosen = list(combinations(range(variants), 2))
    else:
        chosen = [(best, other) for other in range(variants) if other != best]
        remark = (
            "There are too many pairs to test all, "
            "so each variant is tested against the best one only."
        )
    return Tests(units, ranks, intervals, friedman, _test_pairs(values, minor, chosen), remark)


def _in_order(major: Array, minor: Array) -> Array:
    """Numbers that each row can be ranked by: as `major`, and where that ties, as `minor`."""
    major_ranks = stats.rankdata(major, "min", axis=1)
    minor_ranks = stats.rankdata(minor, "min", axis=1)
    return np.asarray(major_ranks * major.shape[1] + minor_ranks)


def with_ties_broken(differences: Array, tie_breaks: Array) -> Array:
    """For `wilcoxon`. A zero gives way to its tie-break, which ranks below every difference."""
    major = np.round(differences, _DIFFERENCE_DECIMALS)
    minor = np.where(major == 0, np.round(tie_breaks, _DIFFERENCE_DECIMALS), 0)
    return np.asarray(np.sign(major + minor) * _in_order(np.abs(major), np.abs(minor)))


def _test_pairs(
    values: Array, tie_breaks: Array | None, chosen: list[tuple[int, int]]
) -> tuple[Pair, ...]:
    pairs_per_chunk = max(1, _CHUNK // len(values))
    p: list[float] = []
    for start in range(0, len(chosen), pairs_per_chunk):
        left, right = np.array(chosen[start : start + pairs_per_chunk]).T
        differences = (values[:, left] - values[:, right]).T
        if tie_breaks is not None:
            minor = (tie_breaks[:, left] - tie_breaks[:, right]).T
            differences = with_ties_broken(differences, minor)
        p += wilcoxon(differences).tolist()
    adjusted = holm(np.array(p)).tolist()
    return tuple(
        Pair(first, second, raw, corrected)
        for (first, second), raw, corrected in zip(chosen, p, adjusted, strict=True)
    )


def unit_means(values: Array, families: Array) -> Array:
    """From a row per instance to a row per unit."""
    sizes = np.bincount(families)
    means: Array = np.round(_sums(values, families) / sizes[:, None], _MEAN_DECIMALS)
    return means


def wilcoxon(differences: Array) -> Array:
    """The two-sided p of each row, as scipy gives it for that row's non-zero differences.

    Given the zeros too, scipy would take the normal approximation for a mere four differences
    among forty ties.
    """
    differences = np.round(differences, _DIFFERENCE_DECIMALS)
    largest_first = np.argsort(-np.abs(differences), axis=1)  # which puts the zeros last
    differences = np.take_along_axis(differences, largest_first, axis=1)
    sizes = np.abs(differences)
    counts = np.count_nonzero(differences, axis=1)
    tied = ((sizes[:, 1:] == sizes[:, :-1]) & (sizes[:, 1:] > 0)).any(axis=1)
    normal = counts > np.where(tied, _MOST_EXACT_TIED, _MOST_EXACT_UNTIED)

    p = np.ones(len(differences))
    if normal.any():
        p[normal] = stats.wilcoxon(differences[normal], axis=1, method="asymptotic").pvalue
    for count in np.unique(counts[~normal & (counts > 0)]):
        rows = ~normal & (counts == count)
        non_zero = differences[rows, :count]
        if count <= _MOST_EXACT_TIED:
            p[rows] = _by_every_sign(non_zero)
        else:
            p[rows] = stats.wilcoxon(non_zero, axis=1, method="exact").pvalue
    return p


def _by_every_sign(differences: Array) -> Array:
    """The share of all assignments of signs whose rank sum is at least as extreme as the row's.

    This is scipy's exact test for ties, which is slow because it ranks again for each assignment.
    """
    count = differences.shape[1]
    signed_ranks = np.sign(differences) * stats.rankdata(np.abs(differences), axis=1)
    bits = (np.arange(2**count)[:, None] >> np.arange(count)) & 1
    signs = np.where(bits, -1.0, 1.0)
    return np.array([(np.abs(signs @ row) >= abs(row.sum())).mean() for row in signed_ranks])


def holm(p: Array) -> Array:
    """Holm's step-down correction: of n values, the smallest is taken n times, the next n − 1."""
    order = np.argsort(p, kind="stable")
    factors = np.arange(len(p), 0, -1)
    adjusted = np.empty(len(p))
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p[order] * factors))
    return adjusted


def bootstrap(deviations: Array, families: Array) -> list[tuple[float, float]]:
    """A 95% percentile interval for each variant's mean deviation, from drawing whole units."""
    sums = _sums(deviations, families)
    sizes = np.bincount(families)
    units = len(sizes)
    random = np.random.default_rng(_BOOTSTRAP_SEED)
    resamples_per_chunk = max(1, _CHUNK // units)
    means = []
    for start in range(0, RESAMPLES, resamples_per_chunk):
        resamples = min(resamples_per_chunk, RESAMPLES - start)
        draws = random.integers(units, size=(resamples, units))
        times_drawn = np.array([np.bincount(row, minlength=units) for row in draws], float)
        means.append(times_drawn @ sums / (times_drawn @ sizes)[:, None])
    lows, highs = np.percentile(np.concatenate(means), _INTERVAL_PERCENTILES, axis=0).tolist()
    return list(zip(lows, highs, strict=True))


def _sums(values: Array, families: Array) -> Array:
    sums = np.zeros((families.max() + 1, values.shape[1]))
    np.add.at(sums, families, values)
    return sums
