"""All that a report says about an experiment, or about several together.

What is costly is worked out only if a format asks for it.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from runner.analysis.anytime import DEFAULT_GOAL, Anytime, Goal, anytime
from runner.analysis.bounds import Bounds, Gaps, best_bounds, gaps
from runner.analysis.by_instance import ByInstance, by_instance
from runner.analysis.by_set import Grouping, GroupResult, by_set
from runner.analysis.labels import full_names
from runner.analysis.measure import Measure
from runner.analysis.mistimed import find_mistimed
from runner.analysis.pooling import load_source, pooled, seeds_by_variant
from runner.analysis.selection import select
from runner.analysis.solved import ExactRuns, exact_variants
from runner.analysis.summary import below_known, summarise
from runner.reference import BestKnown, best_known
from runner.reference.sets import PublishedMeans
from solvers.errors import InputError
from storage.attainment import attainments
from storage.bounds import own_proofs, stored_bounds
from storage.disputes import disputed_results
from storage.experiments import Experiment
from storage.results import (
    BestResult,
    ListedInstance,
    best_results,
    listed_instances,
    traces,
)
from storage.store import Store
from storage.workers import contributors, has_unknown_cpu

if TYPE_CHECKING:
    from runner.analysis.statistics import Tests


class BestSequence(NamedTuple):
    instance: ListedInstance
    variant: str  # its label
    switches: int
    sequence: str
    optimal: bool
    known: BestKnown | None
    stops: int | None
    cost: float


class Report:
    def __init__(
        self,
        store: Store,
        *experiments: Experiment,
        against_known: bool = False,
        measure: Measure | None = None,  # by default setups, or else the objective
        published: PublishedMeans | None = None,
        filters: Mapping[str, Any] | None = None,
        goal: Goal | None = None,
    ):
        self._store = store
        self.goal = goal  # None if the user named neither a target nor a horizon
        self._known = best_known()
        self.against_known = against_known
        self.published = published
        self.selection = select(store, experiments, filters or {})
        subsets = self.selection.subsets
        self.sources = [load_source(store, each, subsets[each.id]) for each in experiments]
        self.name = " + ".join(experiment.name for experiment in experiments)
        self.results = pooled(self.sources)
        if published:
            self.require_plain("--published")
        if against_known:
            self._require_known_values()
        self.summary = summarise(self.results, self._known if against_known else None, measure)
        self.disputed = disputed_results(store, subsets)
        self.mistimed = find_mistimed(store, [each.id for each in experiments], self.results)
        self.workers = [
            worker
            for each in experiments
            for worker in contributors(store, each.id, subsets[each.id])
        ]
        self.has_unknown_cpu = any(
            has_unknown_cpu(store, each, subsets[each.id]) for each in experiments
        )

    @cached_property
    def tests(self) -> "Tests":
        """Needs at least one compared instance."""
        from runner.analysis.statistics import run_tests  # scipy is slow to import

        summary = self.summary
        families = summary.results.families
        return run_tests(summary.deviations, families, summary.order[0], summary.tie_breaks)

    @cached_property
    def against_best(self) -> dict[int, float]:
        """For each other variant, its p against the best one, with Holm's correction."""
        return self.tests.against(self.summary.order[0])

    @cached_property
    def differing_from_best(self) -> set[int]:
        """The variants whose difference from the best one is significant."""
        from runner.analysis.statistics import is_significant

        return {variant for variant, p in self.against_best.items() if is_significant(p)}

    @cached_property
    def anytime(self) -> Anytime:
        ids = [source.experiment.id for source in self.sources]
        stored = (trace for experiment in ids for trace in traces(self._store, experiment))
        seeds = seeds_by_variant(self.sources)
        return anytime(self.summary, seeds, stored, self.goal or DEFAULT_GOAL)

    @cached_property
    def by_instance(self) -> ByInstance:
        found = attainments(self._store, *(source.experiment for source in self.sources))
        return by_instance(self.summary.results, self._known, found)

    @cached_property
    def bounds(self) -> Bounds:
        """The first experiment has all the instances."""
        stored = stored_bounds(self._store, self.sources[0].experiment.id)
        return best_bounds(self.results, stored, self._known)

    @cached_property
    def gaps(self) -> Gaps:
        return gaps(self.summary.results, self.bounds)

    @cached_property
    def exact_runs(self) -> ExactRuns:
        results = self.summary.results
        chosen = [results.variants[index] for index in exact_variants(results)]
        experiments = [source.experiment for source in self.sources]
        return ExactRuns(results, own_proofs(self._store, experiments, chosen) if chosen else [])

    @cached_property
    def grouping(self) -> Grouping:
        """By the first experiment, which also gives the instances their names."""
        return Grouping(self.sources[0].experiment.grid)

    @cached_property
    def groups(self) -> list[GroupResult]:
        listed = listed_instances(self._store, self.sources[0].experiment.id)
        means = self.published.means if self.published else []
        return by_set(self.summary.results, self.grouping, listed, self._known, means)

    @cached_property
    def best_sequences(self) -> list[BestSequence]:
        """For each instance that has a result with a sequence."""
        names = full_names(self.results.variants)
        by_digest = self._best_results()
        return [
            BestSequence(
                instance=instance,
                variant=names[best.variant],
                switches=best.switches,
                sequence=best.sequence,
                optimal=self.bounds.proves(instance, best.cost, best.switches),
                known=self._known.get(instance.fingerprint),
                stops=best.stops,
                cost=best.cost,
            )
            for instance in self.results.instances
            if (best := by_digest.get(instance.digest))
        ]

    @cached_property
    def records(self) -> list[BestSequence]:
        """The results below a best-known value."""
        beaten = set(below_known(self.results, self._known))
        if not beaten:  # as is usual, which saves the query for the best sequences
            return []
        return [best for best in self.best_sequences if best.instance in beaten]

    def _best_results(self) -> dict[str, BestResult]:
        """Among equals a proven one, and then that of the first experiment."""
        best: dict[str, BestResult] = {}
        for source in self.sources:
            found = best_results(self._store, source.experiment.id, source.subset)
            for digest, result in found.items():
                rivals = best.get(digest, result), result
                best[digest] = min(rivals, key=_merit)
        return best

    def require_plain(self, option: str) -> None:
        """For an option that sets figures from elsewhere beside ours."""
        if not self.results.is_plain:
            raise InputError(
                f'{option} gives figures of the plain problem, but "{self.name}" counts stops or '
                "has a tool table, so they cannot be compared"
            )

    def _require_known_values(self) -> None:
        if not any(instance.fingerprint in self._known for instance in self.results.instances):
            self.require_plain("--reference best-known")
            raise InputError(
                f'no instance of "{self.name}" has a best-known value; '
                "there are some for the Crama, Catanzaro, Yanasse and Mecler sets"
            )


def _merit(result: BestResult) -> tuple[float, bool, int]:
    """Lower is better."""
    return result.cost, not result.optimal, result.switches
