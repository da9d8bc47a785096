"""Two experiments, paired by instance and variant."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from runner.analysis.labels import labels, marked, with_labels_of, without_revision
from runner.analysis.measure import Measure, chosen_measure, other_problems
from runner.analysis.results import INSTANCE, REPEAT, Array, Results
from runner.analysis.statistics import FEWEST_UNITS, holm, unit_means, wilcoxon, with_ties_broken
from runner.analysis.summary import percent_above
from solvers.errors import InputError
from solvers.model.objective import Objective
from solvers.model.variant import Variant

_AGAINST = " against "


class Match(NamedTuple):
    """A win is an instance on which A's measure is below B's, after averaging repeats."""

    variant: str
    pairs: int
    wins: int
    ties: int
    losses: int
    mean_switches_a: float
    mean_switches_b: float
    time_ratio: float | None  # A's CPU time over B's; None if B's is 0, or a time is unknown
    p: float | None  # Wilcoxon; with Holm's correction among the variants
    verified: bool  # whether every result on both sides has a sequence
    # Only where the measure is the objective. The stops are also None if some are not known.
    mean_stops_a: float | None = None
    mean_stops_b: float | None = None
    mean_cost_a: float | None = None
    mean_cost_b: float | None = None


class Comparison(NamedTuple):
    variants: list[Match]
    marked_names: list[str]  # of `variants`, with the mark on what is not verified
    overall: Match
    unfinished: int  # pairs that lack a result
    untimed: int  # pairs whose time is not known on both sides
    measure: Measure
    objectives: list[Objective]


class _Pairing(NamedTuple):
    """The indices of what two experiments share, in matching order."""

    in_a: Array
    in_b: Array


def compare(a: Results, b: Results, measure: Measure | None = None) -> Comparison:
    """Revisions are ignored, so that an algorithm can be compared with its earlier self."""
    instances = _paired(_digests(a), _digests(b))
    if not len(instances.in_a):
        if reason := other_problems([("the first", a), ("the second", b)]):
            raise InputError(f"the experiments have no instance in common: {reason}")
        raise _nothing_shared("instance")
    variants, names = _paired_variants(a, b)
    a = a.select(instances.in_a, variants.in_a)
    b = b.select(instances.in_b, variants.in_b)
    measure = chosen_measure(a, measure)
    both = a.finished & b.finished
    if not both.any():
        cure = "tlp-exp status shows how far each has come"
        raise InputError(f"no instance and variant has finished in both experiments; {cure}")

    pairs = _Pairs(a, b, measure)
    columns = np.arange(len(names))
    matches, marked_names = [], []
    for column in np.flatnonzero(both.any(axis=INSTANCE)):
        chosen = both & (columns == column)
        matches.append(pairs.match(_AGAINST.join(names[column]), chosen))
        marked_names.append(pairs.marked_name(names[column], chosen))
    return Comparison(
        variants=_corrected(matches),
        marked_names=marked_names,
        overall=pairs.match("all", both),
        unfinished=int((~both).sum()),
        untimed=int(pairs.untimed[both].sum()),
        measure=measure,
        objectives=a.objectives,
    )


class _Pairs:
    """Two experiments' means over the repeats, each by instance and variant.

    An array that has both experiments has them on its first axis, A before B.
    """

    def __init__(self, a: Results, b: Results, measure: Measure) -> None:
        means = np.array([measure.means(side) for side in (a, b)])
        self.gaps = _gaps(*means)
        self.switches = np.array([side.switches.mean(axis=REPEAT) for side in (a, b)])
        self.tie_breaks = _gaps(*self.switches) * a.switches_break_ties[:, None]
        self.objective_means = {}
        if measure.is_objective:
            stops = np.array([side.stops.mean(axis=REPEAT) for side in (a, b)])
            self.objective_means = {"stops": stops, "cost": means}
        self.seconds = np.array([side.seconds.mean(axis=REPEAT) for side in (a, b)])
        self.untimed = np.isnan(self.seconds.sum(axis=0))
        self.unverified = np.array([side.unverified.any(axis=REPEAT) for side in (a, b)])
        self.families = a.families

    def match(self, name: str, chosen: Array) -> Match:
        """`chosen` marks the pairs to take."""
        gaps = np.where(self.gaps[chosen] == 0, self.tie_breaks[chosen], self.gaps[chosen])
        switches_a, switches_b = self.switches[:, chosen].mean(axis=1).tolist()
        seconds_a, seconds_b = self.seconds[:, chosen].sum(axis=1).tolist()
        has_ratio = seconds_b > 0 and not self.untimed[chosen].any()
        return Match(
            variant=name,
            pairs=len(gaps),
            wins=int((gaps < 0).sum()),
            ties=int((gaps == 0).sum()),
            losses=int((gaps > 0).sum()),
            mean_switches_a=switches_a,
            mean_switches_b=switches_b,
            time_ratio=seconds_a / seconds_b if has_ratio else None,
            p=self._p(chosen),
            verified=not self.unverified[:, chosen].any(),
            **self._objective_fields(chosen),
        )

    def _objective_fields(self, chosen: Array) -> dict[str, float | None]:
        """Those of `Match` that it has only where the measure is the objective."""
        fields = {}
        for figure, means in self.objective_means.items():
            for side, mean in zip("ab", means[:, chosen].mean(axis=1).tolist(), strict=True):
                fields[f"mean_{figure}_{side}"] = None if np.isnan(mean) else mean
        return fields

    def marked_name(self, names: list[str], chosen: Array) -> str:
        """Where each side has a name of its own, the mark goes on the side that it is true of."""
        by_side = [bool(side[chosen].any()) for side in self.unverified]
        marks = by_side if len(names) > 1 else [any(by_side)]
        shown = [marked(name) if mark else name for name, mark in zip(names, marks, strict=True)]
        return _AGAINST.join(shown)

    def _p(self, chosen: Array) -> float | None:
        instances, _ = chosen.nonzero()
        families, units = np.unique(self.families[instances], return_inverse=True)
        if len(families) < FEWEST_UNITS:
            return None
        differences = unit_means(self.gaps[chosen][:, None], units).T
        if self.tie_breaks.any():
            minor = unit_means(self.tie_breaks[chosen][:, None], units).T
            differences = with_ties_broken(differences, minor)
        return float(wilcoxon(differences).item())


def _gaps(a: Array, b: Array) -> Array:
    """In percent of the lower. It is negative where that is A's."""
    lower = np.minimum(a, b)
    return np.asarray(percent_above(a, lower) - percent_above(b, lower))


def _corrected(matches: list[Match]) -> list[Match]:
    tested = [match.p for match in matches if match.p is not None]
    adjusted = iter(holm(np.array(tested)).tolist())
    return [match if match.p is None else match._replace(p=next(adjusted)) for match in matches]


def _paired_variants(a: Results, b: Results) -> tuple[_Pairing, list[list[str]]]:
    """Also each pair's name, or the names of its two sides if they are different variants."""
    shared = _paired(_without_revisions(a), _without_revisions(b))
    if len(shared.in_a):
        names = labels(with_labels_of(b.variants, a.variants))
        return shared, [[names[variant].full] for variant in shared.in_a]
    if len(a.variants) == len(b.variants) == 1:
        name_a, name_b = labels(a.variants + b.variants)
        only = np.array([0])
        return _Pairing(only, only), [[name_a.full, name_b.full]]
    raise _nothing_shared("variant (algorithm, distance, parameters and time limit)")


def _digests(results: Results) -> list[str]:
    return [instance.digest for instance in results.instances]


def _without_revisions(results: Results) -> list[Variant]:
    return list(map(without_revision, results.variants))


def _paired(keys_a: Sequence[Hashable], keys_b: Sequence[Hashable]) -> _Pairing:
    """A key's second copy in A pairs with its second copy in B."""
    in_a, in_b = _indexed(keys_a), _indexed(keys_b)
    shared = [copy for copy in in_a if copy in in_b]
    return _Pairing(
        np.array([in_a[copy] for copy in shared], int),
        np.array([in_b[copy] for copy in shared], int),
    )


def _indexed(keys: Sequence[Hashable]) -> dict[tuple[Hashable, int], int]:
    """By key, and which copy of that key it is."""
    copies = Counter[Hashable]()
    indices = {}
    for index, key in enumerate(keys):
        copies[key] += 1
        indices[key, copies[key]] = index
    return indices


def _nothing_shared(what: str) -> InputError:
    advice = "tlp-exp report compares any algorithms, on the instances that experiments share"
    return InputError(f"the experiments have no {what} in common; {advice}")
