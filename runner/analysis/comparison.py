"""Two experiments, paired by instance and variant."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from runner.analysis.labels import labels
from runner.analysis.results import Array, Results
from runner.analysis.statistics import FEWEST_UNITS, holm, unit_means, wilcoxon
from runner.analysis.summary import percent_above
from solvers.errors import InputError


class Match(NamedTuple):
    """A win is an instance on which A has fewer setups than B, after averaging repeats."""

    variant: str
    pairs: int
    wins: int
    ties: int
    losses: int
    mean_switches_a: float
    mean_switches_b: float
    time_ratio: float | None  # A's CPU time over B's
    p: float | None  # Wilcoxon; with Holm's correction among the variants


class Comparison(NamedTuple):
    variants: list[Match]
    overall: Match
    unfinished: int  # pairs that lack a result


def compare(a: Results, b: Results) -> Comparison:
    """Revisions are ignored, so that an algorithm can be compared with its earlier self."""
    instances = _paired([i.digest for i in a.instances], [i.digest for i in b.instances])
    variants = _paired(*([replace(variant, revision="") for variant in side.variants] for side in (a, b)))
    names = [labels(a.variants)[position].full for position in variants[0]] if variants.size else []
    if not variants.size and len(a.variants) == len(b.variants) == 1:
        variants, names = (
            np.zeros((2, 1), int),
            [" against ".join(name.full for name in labels(a.variants + b.variants))],
        )
    if not instances.size or not variants.size:
        lacking = "variant (algorithm, distance, parameters and time limit)" if instances.size else "instance"
        raise InputError(f"the experiments have no {lacking} in common; to compare algorithms, put them in one grid")
    a, b = a.select(instances[0], variants[0]), b.select(instances[1], variants[1])
    both = a.finished & b.finished
    if not both.any():
        raise InputError("no instance and variant has finished in both experiments")
    setups, switches, seconds = (
        np.array([getattr(side, name).mean(axis=2) for side in (a, b)]) for name in ("setups", "switches", "seconds")
    )
    gaps = percent_above(setups[0], setups.min(axis=0)) - percent_above(setups[1], setups.min(axis=0))
    families = np.array([instance.family for instance in a.instances])

    def match(name: str, chosen: Array) -> Match:
        units = np.unique(families[chosen.nonzero()[0]], return_inverse=True)[1]
        gap, (time_a, time_b) = gaps[chosen], seconds[:, chosen].sum(axis=1).tolist()
        p = float(wilcoxon(unit_means(gap[:, None], units).T)[0]) if units.max() + 1 >= FEWEST_UNITS else None
        outcomes = int((gap < 0).sum()), int((gap == 0).sum()), int((gap > 0).sum())
        mean_a, mean_b = switches[:, chosen].mean(axis=1).tolist()
        return Match(name, len(gap), *outcomes, mean_a, mean_b, time_a / time_b if time_b else None, p)

    columns = np.arange(len(names))
    matches = [match(name, both & (columns == column)) for column, name in enumerate(names) if both[:, column].any()]
    adjusted = iter(holm(np.array([found.p for found in matches if found.p is not None])).tolist())
    matches = [found if found.p is None else found._replace(p=next(adjusted)) for found in matches]
    return Comparison(matches, match("all", both), int((~both).sum()))


def _paired(first: Sequence[Hashable], second: Sequence[Hashable]) -> Array:
    """The positions of the common keys, as two rows. A key's second copy pairs with the other's second."""

    def positions(keys: Sequence[Hashable]) -> dict[Hashable, int]:
        seen, found = Counter[Hashable](), dict[Hashable, int]()
        for position, key in enumerate(keys):
            seen[key] += 1
            found[key, seen[key]] = position
        return found

    theirs = positions(second)
    return np.array([(at, theirs[key]) for key, at in positions(first).items() if key in theirs], int).reshape(-1, 2).T
