"""All that a report says about an experiment.

The costly parts are worked out only if a format asks for them.
"""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from runner.analysis import curves
from runner.analysis.labels import labels
from runner.analysis.results import load
from runner.analysis.summary import below_known, summarise
from runner.reference import BestKnown, best_known
from solvers.errors import InputError
from storage.disputes import disputed_results
from storage.experiments import Experiment
from storage.progress import count_jobs, failure_causes
from storage.results import ListedInstance, best_results, traces
from storage.store import Store
from storage.workers import contributors

if TYPE_CHECKING:
    from runner.analysis.statistics import Tests


class BestSequence(NamedTuple):
    instance: ListedInstance
    variant: str  # its label
    switches: int
    sequence: str
    optimal: bool
    known: BestKnown | None


class Report:
    def __init__(self, store: Store, experiment: Experiment, *, against_known: bool = False):
        self._store = store
        self._known = best_known()
        self.experiment = experiment
        self.against_known = against_known
        # Counted first, so that a report on a running experiment never claims more than it shows.
        self.counts, _ = count_jobs(store, experiment.id)
        self.results = load(store, experiment)
        if against_known:
            self._require_known_values()
        self.summary = summarise(self.results, self._known if against_known else None)
        self.failures = failure_causes(store, experiment.id) if self.counts.failed else []
        self.disputed = disputed_results(store, experiment.id)
        self.workers = contributors(store, experiment.id)

    @cached_property
    def tests(self) -> "Tests":
        """Needs at least one compared instance."""
        from runner.analysis.statistics import run_tests  # scipy is slow to import

        summary = self.summary
        return run_tests(summary.deviations, summary.results.families, best=summary.order[0])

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
    def convergence(self) -> dict[int, curves.Curve]:
        return curves.convergence(self.summary, traces(self._store, self.experiment.id))

    @cached_property
    def best_sequences(self) -> list[BestSequence]:
        """For each instance that has a result."""
        names = dict(zip(self.results.variants, labels(self.results.variants), strict=True))
        by_digest = best_results(self._store, self.experiment.id)
        return [
            BestSequence(
                instance=instance,
                variant=names[best.variant].full,
                switches=best.switches,
                sequence=best.sequence,
                optimal=best.optimal,
                known=self._known.get(instance.fingerprint),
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

    def _require_known_values(self) -> None:
        if not any(instance.fingerprint in self._known for instance in self.results.instances):
            raise InputError(
                f'no instance of "{self.experiment.name}" has a best-known value; '
                "there are some for the Crama, Catanzaro, Yanasse and Mecler sets"
            )
