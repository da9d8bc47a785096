"""Submit an experiment, and see it through on the embedded worker or on a cluster."""

import json
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from runner.definition.grid import Options, allowed_algorithms, resolve
from runner.dispatch.embedded import Embedded
from runner.dispatch.status import missing_workers, standstill
from runner.queues.broker import Broker
from runner.queues.feeder import Feeder
from runner.queues.patrol import Patrol
from runner.queues.timing import lease_seconds, stall_seconds
from runner.worker.resources import usable_cores
from runner.worker.settings import Settings
from solvers.algorithms.registry import BUILT_IN
from solvers.errors import InputError
from solvers.model.variant import Algorithm
from solvers.notes import note
from storage import experiments
from storage.backlog import Backlog, unfinished
from storage.errors import ServiceError, StoreFullError, StoreReplacedError
from storage.experiments import Experiment, Limits
from storage.progress import Counts, count_jobs
from storage.store import Store

PATIENCE = 120  # seconds that a service may stay away during a run

OnProgress = Callable[[str, Counts], None]


class _RedefinedError(ServiceError):
    """The experiment being waited for is no longer the one that was launched."""


@dataclass(frozen=True)
class Where:
    """Where jobs run: on the embedded worker, or on the workers of a broker."""

    broker: Embedded | str
    slots: int | None = None  # of the embedded worker
    detach: bool = False


def launch(options: Options, db: str, where: Where, on_progress: OnProgress) -> tuple[str, Counts]:
    """Returns the experiment's name and its jobs' counts."""
    definition, algorithms = resolve(options)
    with _connected(where) as broker, Store(db, create=True) as store:
        earlier = [other for other in experiments.list_experiments(store) if other.name == definition.name]
        experiment = experiments.submit(store, definition)
        if earlier and earlier[0].grid != definition.grid:
            note(f'"{definition.name}" now stands for this grid; the earlier results stay in the store')
        return _see_through(Feeder(store, broker, experiment.id), experiment, algorithms, db, where, on_progress)


def retry(
    name: str | None, limits: Limits, allow: Sequence[str], db: str, where: Where, on_progress: OnProgress
) -> tuple[str, Counts]:
    """Run an experiment's failed and cancelled jobs again, and any others that are unfinished."""
    with _connected(where) as broker, Store(db) as store:
        experiment = experiments.find_experiment(store, name)
        algorithms: list[Algorithm] = []
        if isinstance(where.broker, Embedded):
            # Others may write to a Postgres store, so it does not get to say which code runs here.
            algorithms = allowed_algorithms(allow or (json.loads(experiment.user_code) if store.file else []))
            algorithms += BUILT_IN.values()
            have = {(algorithm.name, algorithm.revision) for algorithm in algorithms}
            for lacking, _ in sorted(experiments.unfinished_algorithms(store, experiment.id) - have):
                changed = any(algorithm.name == lacking for algorithm in algorithms)
                cure = f"has changed since the launch; run this again: {experiment.command}"
                raise InputError(f'"{lacking}" ' + (cure if changed else "is user code; enable it with --allow"))
        experiments.retry(store, experiment.id, limits)
        return _see_through(Feeder(store, broker, experiment.id), experiment, algorithms, db, where, on_progress)


@contextmanager
def _connected(where: Where) -> Iterator[Broker]:
    lease_seconds()  # a bad setting is refused before anything is stored
    broker = Broker(where.broker if isinstance(where.broker, str) else where.broker.url)
    try:
        if isinstance(where.broker, str):
            broker.check()
        yield broker
    finally:
        broker.close()


def _see_through(
    feeder: Feeder, experiment: Experiment, algorithms: list[Algorithm], db: str, where: Where, on_progress: OnProgress
) -> tuple[str, Counts]:
    store, embedded = feeder.store, where.broker if isinstance(where.broker, Embedded) else None
    if embedded and unfinished(store, experiment.id):
        able = {(algorithm.name, algorithm.revision): algorithm for algorithm in algorithms}
        embedded.serve(Settings(db, embedded.url, where.slots or usable_cores(), able, experiment.id))
    try:
        if where.detach:
            if absent := missing_workers(store, feeder.feed()):
                note(absent)
        else:
            _Watch(feeder, experiment, embedded, on_progress).wait()
    finally:
        if embedded:
            embedded.stop()  # first, so that the last connection to close is ours, and tidies SQLite's side files
    return experiment.name, count_jobs(store, experiment.id)[0]


class _Watch:
    """Waits for an experiment's end, and does its part in recovery meanwhile."""

    def __init__(self, feeder: Feeder, experiment: Experiment, embedded: Embedded | None, report: OnProgress) -> None:
        self._feeder, self._experiment, self._embedded, self._report = feeder, experiment, embedded, report
        self._patrol = Patrol(feeder)
        self._next_round = self._next_count = 0.0
        self._near_end = True
        self._counts: Counts | None = None
        self._last_moved = time.monotonic()
        self._members = experiments.members(feeder.store, experiment)
        self._problem, self._problem_since, self._said = "", 0.0, False

    def wait(self) -> None:
        while True:
            if self._embedded:
                self._embedded.keep_running()
            try:
                self._count()
                if not unfinished(self._feeder.store, self._experiment.id):
                    return self._check_still_ours()
                self._round()
            except (StoreFullError, StoreReplacedError, _RedefinedError):
                raise
            except ServiceError as error:
                self._observe("outage", f"{error}; trying again", say_after=1)
                if time.monotonic() - self._problem_since > (
                    10 if self._embedded and self._feeder.store.file else PATIENCE
                ):
                    raise
                time.sleep(0.4)
            time.sleep(0.05 if self._near_end else 0.25)  # each look takes CPU time from an embedded worker

    def _count(self) -> None:
        if (started := time.monotonic()) >= self._next_count:
            counts, rate = count_jobs(self._feeder.store, self._experiment.id)
            self._report(self._experiment.name, counts)
            if counts != self._counts:
                self._counts, self._last_moved = counts, started
            self._near_end = counts.pending <= 2 * rate
            # Counting a large experiment must not take the workers' time.
            self._next_count = started + max(0.25, 40 * (time.monotonic() - started))

    def _round(self) -> None:
        if time.monotonic() >= self._next_round:
            self._check_still_ours()
            waiting = self._patrol.round()
            if trouble := self._feeder.trouble():
                raise StoreFullError(trouble)
            obstacle = self._obstacle(waiting)
            self._observe(obstacle, obstacle, say_after=2)
            self._next_round = time.monotonic() + 1

    def _obstacle(self, waiting: list[Backlog]) -> str:
        store = self._feeder.store
        absent = missing_workers(store, waiting)
        if absent:
            return "" if self._embedded else absent  # the embedded worker is still compiling
        # The full check reads all the experiment's jobs, so it is made only when they seem stuck.
        if time.monotonic() - self._last_moved < stall_seconds():
            return ""
        return standstill(store, self._experiment, waiting)

    def _check_still_ours(self) -> None:
        """Another launch under the same name may extend the experiment, but must not drop any of its jobs."""
        store, before = self._feeder.store, self._experiment
        now = experiments.find_experiment(store, before.name)
        if now.launched_at != before.launched_at:
            seeds_kept = now.first_seed <= before.first_seed and now.last_seed >= before.last_seed
            if not seeds_kept or not self._members <= experiments.members(store, now):
                raise _RedefinedError(
                    f'another launch has given the name "{now.name}" to another grid; the results so far are stored, '
                    "and launching with a --name of your own finishes the rest"
                )
            self._experiment = before._replace(launched_at=now.launched_at)

    def _observe(self, problem: str, message: str, say_after: float) -> None:
        """Say once that a problem has lasted."""
        if problem != self._problem:
            if self._said and not problem:
                note("the service is back" if self._problem == "outage" else "the jobs are moving")
            self._problem, self._problem_since, self._said = problem, time.monotonic(), False
        if problem and not self._said and time.monotonic() - self._problem_since >= say_after:
            self._said = True
            note(message)
