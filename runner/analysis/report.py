"""All that a report says about an experiment. The costly parts are worked out only if a format asks for them."""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from runner.analysis import curves
from runner.analysis.labels import labels
from runner.analysis.results import Array, load
from runner.analysis.summary import beats_known, summarise
from runner.reference import BestKnown, best_known
from solvers.errors import InputError
from solvers.evaluation.measures import Measures
from storage import results as stored
from storage.experiments import Experiment
from storage.progress import count_jobs, failure_causes
from storage.store import Store
from storage.workers import contributors

if TYPE_CHECKING:
    from runner.analysis.statistics import Tests


class BestSequence(NamedTuple):
    instance: stored.Named
    variant: str
    switches: int
    sequence: str
    optimal: bool
    known: BestKnown | None


class Report:
    def __init__(self, store: Store, experiment: Experiment, *, against_known: bool = False) -> None:
        self._store, self.experiment, self.against_known = store, experiment, against_known
        # Counted first, so that a report on a running experiment never claims more than it shows.
        self.counts = count_jobs(store, experiment.id)[0]
        self.results = load(store, experiment)
        self._known = {fingerprint: known.switches for fingerprint, known in best_known().items()}
        if against_known and not any(instance.fingerprint in self._known for instance in self.results.instances):
            raise InputError(
                f'no instance of "{experiment.name}" has a best-known value; there are some for the Crama, '
                "Catanzaro, Yanasse and Mecler sets"
            )
        self.summary = summarise(self.results, self._known if against_known else None)
        self.failures = failure_causes(store, experiment.id) if self.counts.failed else []
        self.workers = contributors(store, experiment.id)

    @cached_property
    def tests(self) -> "Tests":
        """Needs at least one compared instance."""
        from runner.analysis.statistics import run_tests

        return run_tests(self.summary.deviations, self.summary.families, self.summary.order[0])

    @cached_property
    def against_best(self) -> dict[int, float]:
        """Holm's p for each other variant against the best one."""
        best = self.summary.order[0]
        return {pair.first + pair.second - best: pair.p_holm for pair in self.tests.pairs if best in pair[:2]}

    @cached_property
    def convergence(self) -> dict[int, tuple[Array, Array]]:
        return curves.convergence(self.summary, stored.improvements(self._store, self.experiment.id))

    @cached_property
    def best_sequences(self) -> dict[int, BestSequence]:
        """By the instance's position."""
        names, found = labels(self.results.variants), {}
        for position, best in sorted(stored.best_results(self._store, self.experiment.id).items()):
            instance = self.results.instances[position]
            switches, known = Measures.of_setups(best.setups, instance.capacity).switches, best_known().get(instance.fingerprint)
            found[position] = BestSequence(
                instance, names[best.variant].full, switches, best.sequence, best.optimal, known
            )
        return found

    @cached_property
    def records(self) -> list[BestSequence]:
        """The results below a best-known value."""
        return [self.best_sequences[position] for position in beats_known(self.results, self._known)]
