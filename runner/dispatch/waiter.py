"""Wait for an experiment's end, and take part in recovery meanwhile."""

import time
from collections.abc import Callable

from runner.dispatch.embedded import Embedded
from runner.dispatch.status import missing_workers, standstill
from runner.queues.feeder import Feeder
from runner.queues.patrol import Patrol
from runner.queues.timing import stall_seconds
from solvers.notes import note
from storage import experiments
from storage.backlog import Backlog, unfinished
from storage.errors import ServiceError, StoreFullError, StoreReplacedError
from storage.experiments import Experiment
from storage.progress import Counts, count_jobs

OnProgress = Callable[[str, Counts], None]

_PATIENCE_SECONDS = 120  # for a service to come back
_LOCAL_PATIENCE_SECONDS = 10  # where both services are the launcher's own
_OUTAGE = "outage"
_OUTAGE_NOTE_SECONDS = 1
_OBSTACLE_NOTE_SECONDS = 2
_OUTAGE_PAUSE_SECONDS = 0.4
_ROUND_SECONDS = 1

# Each look takes CPU time from an embedded worker, so looks are frequent only near the end.
_LOOK_SECONDS = 0.25
_LAST_LOOK_SECONDS = 0.05
_NEAR_END_SECONDS = 2
_REST_PER_COUNT = 80  # counting a large experiment takes at most an eightieth of the time


class _RedefinedError(ServiceError):
    """The experiment being waited for is no longer the one that was launched."""


class Waiter:
    def __init__(
        self,
        feeder: Feeder,
        experiment: Experiment,
        embedded: Embedded | None,
        on_progress: OnProgress,
    ) -> None:
        self._feeder = feeder
        self._store = feeder.store
        self._experiment = experiment
        self._embedded = embedded
        self._on_progress = on_progress
        self._patrol = Patrol(feeder)
        self._members = set(experiments.members(self._store, experiment))
        self._problem = _Problem()
        self._counts: Counts | None = None
        self._near_end = True
        self._last_moved = time.monotonic()
        self._next_round = self._next_count = 0.0

    def wait(self) -> None:
        while True:
            if self._embedded:
                self._embedded.keep_running()
            try:
                self._count()
                if not unfinished(self._store, self._experiment.id):
                    self._check_still_ours()
                    return
                self._round()
            except (StoreFullError, StoreReplacedError, _RedefinedError):
                raise
            except ServiceError as error:
                self._wait_out(error)
            time.sleep(_LAST_LOOK_SECONDS if self._near_end else _LOOK_SECONDS)

    def _wait_out(self, error: ServiceError) -> None:
        self._problem.observe(_OUTAGE, f"{error}; trying again", _OUTAGE_NOTE_SECONDS)
        is_local = self._embedded and self._store.file
        if self._problem.seconds > (_LOCAL_PATIENCE_SECONDS if is_local else _PATIENCE_SECONDS):
            raise error
        time.sleep(_OUTAGE_PAUSE_SECONDS)

    def _count(self) -> None:
        started = time.monotonic()
        if started < self._next_count:
            return
        counts, jobs_per_second = count_jobs(self._store, self._experiment.id)
        self._on_progress(self._experiment.name, counts)
        if counts != self._counts:
            self._counts = counts
            self._last_moved = started
        rest = _REST_PER_COUNT * (time.monotonic() - started)
        self._near_end = counts.pending <= (_NEAR_END_SECONDS + rest) * jobs_per_second
        self._next_count = started + max(_LOOK_SECONDS, rest)

    def _round(self) -> None:
        if time.monotonic() < self._next_round:
            return
        self._check_still_ours()
        waiting = self._patrol.round()
        if trouble := self._feeder.trouble():
            raise StoreFullError(trouble)
        obstacle = self._obstacle(waiting)
        self._problem.observe(obstacle, obstacle, _OBSTACLE_NOTE_SECONDS)
        self._next_round = time.monotonic() + _ROUND_SECONDS

    def _obstacle(self, waiting: list[Backlog]) -> str:
        if absent := missing_workers(self._store, waiting):
            return "" if self._embedded else absent  # the embedded worker is still compiling
        # The full check reads all the experiment's jobs, so it is made only when they seem stuck.
        if time.monotonic() - self._last_moved < stall_seconds():
            return ""
        return standstill(self._store, self._experiment, waiting)

    def _check_still_ours(self) -> None:
        """Another launch under the same name may extend the experiment, but not drop its jobs."""
        before = self._experiment
        now = experiments.current(self._store, before)
        if now is None:
            raise _RedefinedError(f'the experiment "{before.name}" has been deleted')
        if now.launched_at == before.launched_at:
            return
        seeds_kept = now.first_seed <= before.first_seed and now.last_seed >= before.last_seed
        if not seeds_kept or not self._members <= set(experiments.members(self._store, now)):
            raise _RedefinedError(
                f'another launch has given the name "{now.name}" to another grid; the results so '
                "far are stored, and launching with a --name of your own finishes the rest"
            )
        self._experiment = before._replace(launched_at=now.launched_at)


class _Problem:
    """Says once that a problem has lasted, and then that it is over."""

    def __init__(self) -> None:
        self._name = ""
        self._since = 0.0
        self._said = False

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._since

    def observe(self, name: str, message: str, say_after: float) -> None:
        """An empty name means that all is well."""
        if name != self._name:
            if self._said and not name:
                note("the service is back" if self._name == _OUTAGE else "the jobs are moving")
            self._name = name
            self._since = time.monotonic()
            self._said = False
        if name and not self._said and self.seconds >= say_after:
            self._said = True
            note(message)
