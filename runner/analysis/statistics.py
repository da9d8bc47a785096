"""Significance tests and intervals.

Instances that share a matrix are not independent, so the unit here is the matrix: a variant's value on it is its
mean deviation over those instances, after averaging repeats. Where all matrices differ, the unit is the instance.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import stats

from runner.analysis.results import Array

ALPHA = 0.05
RESAMPLES = 2_000
FEWEST_UNITS = 6  # with fewer, no two-sided signed-rank test can reach ALPHA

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


def run_tests(deviations: Array, families: Array, best: int) -> Tests:
    """`deviations` is by instance and variant, and `families` numbers each instance's matrix from 0."""
    values = unit_means(deviations, families)
    units, variants = values.shape
    ranks = stats.rankdata(values, axis=1).mean(axis=0).tolist()
    if units < FEWEST_UNITS:
        remark = f"Tests and intervals need at least {FEWEST_UNITS} independent instances; this has {units}."
        return Tests(units, ranks, remark=remark)
    intervals = bootstrap(deviations, families)
    if variants == 1:
        return Tests(units, ranks, intervals, remark="There is only one variant, so there is nothing to test.")
    if (values == values[:, :1]).all():
        return Tests(units, ranks, intervals, remark="All variants tie everywhere, so there is nothing to test.")
    friedman = Friedman(*map(float, stats.friedmanchisquare(*values.T))) if variants > 2 else None
    caveat = None if friedman else "Friedman's test needs three variants."
    if variants * (variants - 1) / 2 > min(_MOST_PAIRS, _MOST_DIFFERENCES / units):
        chosen = [(best, other) for other in range(variants) if other != best]
        caveat = "There are too many pairs to test all, so each variant is tested against the best one only."
    else:
        chosen = list(combinations(range(variants), 2))
    step = max(1, _CHUNK // units)
    chunks = (np.array(chosen[start : start + step]).T for start in range(0, len(chosen), step))
    p = np.concatenate([wilcoxon((values[:, first] - values[:, second]).T) for first, second in chunks])
    pairs = (
        Pair(*pair, raw, adjusted) for pair, raw, adjusted in zip(chosen, p.tolist(), holm(p).tolist(), strict=True)
    )
    return Tests(units, ranks, intervals, friedman, tuple(pairs), caveat)


def unit_means(values: Array, families: Array) -> Array:
    """Rounded, so that equal results tie whatever the order of their sum."""
    means: Array = np.round(_sums(values, families) / np.bincount(families)[:, None], 10)
    return means


def wilcoxon(differences: Array) -> Array:
    """Two-sided p for each row, as scipy gives it for that row's non-zero differences.

    Given the zeros too, scipy would take the normal approximation for a mere four differences among forty ties.
    """
    differences = np.round(differences, 7)
    differences = np.take_along_axis(differences, np.argsort(-np.abs(differences), axis=1), axis=1)  # zeros last
    sizes, counts = np.abs(differences), np.count_nonzero(differences, axis=1)
    tied = ((sizes[:, 1:] == sizes[:, :-1]) & (sizes[:, 1:] > 0)).any(axis=1)
    normal, p = counts > np.where(tied, 13, 50), np.ones(len(differences))
    if normal.any():
        p[normal] = stats.wilcoxon(differences[normal], axis=1, method="asymptotic").pvalue
    for count in np.unique(counts[~normal & (counts > 0)]):
        rows = ~normal & (counts == count)
        found = differences[rows, :count]
        p[rows] = _by_every_sign(found) if count <= 13 else stats.wilcoxon(found, axis=1, method="exact").pvalue
    return p


def _by_every_sign(differences: Array) -> Array:
    """scipy's exact test for ties, without ranking again for each of the 2 ** n assignments of signs."""
    units = differences.shape[1]
    signed = np.sign(differences) * stats.rankdata(np.abs(differences), axis=1)
    signs = 1.0 - 2 * (np.arange(2**units)[:, None] >> np.arange(units) & 1)
    return np.array([(np.abs(signs @ row) >= abs(row.sum())).mean() for row in signed])


def holm(p: Array) -> Array:
    """Holm's step-down adjustment."""
    order, adjusted = np.argsort(p, kind="stable"), np.empty(len(p))
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)))
    return adjusted


def bootstrap(deviations: Array, families: Array) -> list[tuple[float, float]]:
    """95% percentile intervals for each variant's mean deviation, from drawing whole matrices. Seeded."""
    sums, sizes = _sums(deviations, families), np.bincount(families)
    random, units, means = np.random.default_rng(0), len(sizes), []
    step = max(1, min(RESAMPLES, _CHUNK // units))
    for start in range(0, RESAMPLES, step):
        draws = random.integers(units, size=(min(step, RESAMPLES - start), units))
        times = np.array([np.bincount(row, minlength=units) for row in draws], float)
        means.append(times @ sums / (times @ sizes)[:, None])
    return [(low, high) for low, high in np.percentile(np.concatenate(means), [2.5, 97.5], axis=0).T.tolist()]


def _sums(values: Array, families: Array) -> Array:
    sums = np.zeros((families.max() + 1, values.shape[1]))
    np.add.at(sums, families, values)
    return sums
