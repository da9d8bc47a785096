"""A slot's work on one message: claim its jobs, run them under a lease, and store them."""

import random
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from typing import TypeVar

from runner.queues.batches import BATCH_SECONDS, next_batches
from runner.queues.broker import Broker
from runner.queues.feeder import Feeder
from runner.queues.timing import heartbeat_seconds, lease_seconds
from runner.worker.board import Board, Pulse
from runner.worker.job_runner import JobRunner
from runner.worker.outbox import Outbox
from runner.worker.settings import Settings
from runner.worker.stopping import StopRequest
from runner.worker.streaks import first_streak, in_fair_order
from solvers.algorithms.registry import built_in_of
from solvers.errors import InputError
from solvers.external.revisions import EditedError
from solvers.model.instance import Instance
from solvers.model.solution import Result
from solvers.model.variant import Variant
from solvers.notes import note
from storage import catalog, claims
from storage.backlog import backlogs
from storage.claims import Claim, Failure, Job
from storage.errors import ServiceError, StoreFullError
from storage.store import Store
from storage.workers import Registration

Value = TypeVar("Value")

_MOST_CACHED_PARTS = 20_000
_LONGEST_BATCH_SECONDS = 3 * BATCH_SECONDS  # after this, other slots share the rest
_RETRY_SECONDS = 0.5


class _AbandonedError(Exception):
    """The slot is stopping, or the job is no longer its own."""


class _Batch:
    """The jobs of one claim that have no outcome yet. The first is the one that runs."""

    def __init__(self, claim: Claim, jobs: list[Job]) -> None:
        self.claim = claim
        self.jobs = deque(jobs)
        self.claimed = self.renewed = time.monotonic()


class Supervisor:
    def __init__(
        self,
        settings: Settings,
        worker: Registration,
        board: Board,
        pulse: Pulse,
        stop: StopRequest,
    ) -> None:
        self._settings = settings
        self._worker = worker
        self._board = board
        self._pulse = pulse
        self._stop = stop
        self._runner = JobRunner(settings.algorithms, settings.slots)
        self._outbox = Outbox()
        self._instances: dict[int, Instance] = {}
        self._variants: dict[int, Variant] = {}

    @cached_property
    def _feeder(self) -> Feeder:
        store = self._worker.open_store(self._settings.db)
        return Feeder(store, Broker(self._settings.broker), self._settings.experiment)

    def run(self, ids: list[int], queue: str) -> None:
        self._pulse.beat()
        self._pulse.busy = self._pulse.has_worked = True
        try:
            with suppress(_AbandonedError):
                self._claim_and_run(ids, queue)
        finally:
            self._pulse.beat()
            self._pulse.busy = False

    def store_settled(self) -> None:
        """Store the outcomes that are ready, waiting for the store unless the slot is stopping."""
        if self._outbox.settle(stopping=self._stop.made):
            with suppress(_AbandonedError):
                self._persist(self._outbox.store)

    def close(self) -> None:
        self._runner.close()
        self.store_settled()

    def _claim_and_run(self, ids: list[int], queue: str) -> None:
        if self._stop.made or self._board.is_closing:
            return
        claim = claims.new_claim(self._worker.id, lease_seconds())
        jobs = self._persist(lambda store: self._take(store, claim, ids))
        batch = _Batch(claim, jobs)
        try:
            with suppress(ServiceError):  # the keeper reports it
                self._feeder.feed_if_empty(queue)
            self._persist(lambda store: self._load(store, jobs))
            self._run_batch(batch)
        except EditedError as error:
            self._board.fatal.write(str(error))  # other workers may still have the revision
        finally:
            self._outbox.hand_back(claim, [job.id for job in batch.jobs])
            self.store_settled()
            if jobs:
                self._board.last_job.beat()

    def _take(self, store: Store, claim: Claim, ids: list[int]) -> list[Job]:
        able = self._settings.algorithms
        longest = self._settings.allocation.longest_job
        jobs = claims.take(store, claim, ids, able, longest)
        if jobs or longest is None:
            return jobs
        # Jobs that are too long for this worker head the queue, and hide any shorter ones.
        for backlog in filter(self._settings.can_run, backlogs(store, None, longest)):
            if batches := next_batches(store, backlog, None, self._settings.slots, longest):
                return claims.take(store, claim, random.choice(batches), able, longest)
        time.sleep(_RETRY_SECONDS)  # or it would keep taking the other workers' messages
        return []

    def _load(self, store: Store, jobs: list[Job]) -> None:
        if sum(instance.parts for instance in self._instances.values()) > _MOST_CACHED_PARTS:
            self._instances.clear()
        if missing := {job.instance_id for job in jobs} - self._instances.keys():
            self._instances |= catalog.load_instances(store, missing)
        if missing := {job.variant_id for job in jobs} - self._variants.keys():
            self._variants |= catalog.load_variants(store, missing)

    def _run_batch(self, batch: _Batch) -> None:
        batch.jobs = deque(in_fair_order(batch.jobs, self._variants))
        on_tick = partial(self._while_running, batch)
        while batch.jobs and not self._stop.made:
            job = batch.jobs[0]
            instance = self._instances[job.instance_id]
            variant = self._variants[job.variant_id]
            is_built_in = built_in_of(variant.algorithm, variant.revision) is not None
            on_outcome = partial(self._finish_first, batch, is_built_in)
            if is_built_in:
                streak = first_streak(batch.jobs, self._variants)
                self._runner.run_streak(streak, instance, on_tick, on_outcome)
            else:
                on_outcome(self._runner.run(job, instance, variant, on_tick))
            if time.monotonic() - batch.claimed > _LONGEST_BATCH_SECONDS:
                return

    def _finish_first(self, batch: _Batch, is_built_in: bool, outcome: Result | Failure) -> None:
        if not batch.jobs:  # the rest of a streak has been handed back
            return
        # A built-in algorithm handles no signal, so one that answered was not cut short.
        doubtful = isinstance(outcome, Failure) or not is_built_in
        self._outbox.add(batch.claim, batch.jobs.popleft().id, outcome, doubtful=doubtful)

    def _while_running(self, batch: _Batch) -> None:
        """Called every few hundredths of a second while a job runs. Raises to give the job up."""
        self._pulse.beat()
        # Without jobs, what runs is the rest of a streak, and that has been handed back.
        if self._stop.made or not batch.jobs:
            raise _AbandonedError
        if time.monotonic() - batch.renewed < heartbeat_seconds():
            return
        batch.renewed = time.monotonic()
        # Without the store the job carries on: its result counts unless another's comes first.
        with suppress(ServiceError, InputError):
            if not self._hold_only_running_job(batch):
                raise _AbandonedError

    def _hold_only_running_job(self, batch: _Batch) -> bool:
        """It has proved long: store the jobs before it, hand back those after it, and renew it."""
        running, *later = batch.jobs
        batch.jobs = deque([running])
        self._outbox.hand_back(batch.claim, [job.id for job in later])
        if self._outbox.settle(stopping=self._stop.made):
            self._outbox.store(self._feeder.store)
        return claims.renew(self._feeder.store, batch.claim, running.id)

    def _persist(self, action: Callable[[Store], Value]) -> Value:
        """Repeat until the store takes it, or the slot stops."""
        said = self._settings.is_embedded  # its launcher speaks for it
        while True:
            try:
                return action(self._feeder.store)
            except (ServiceError, InputError) as error:
                if self._stop.made:
                    raise _AbandonedError from None
                if isinstance(error, StoreFullError | InputError):
                    self._tell_launchers(str(error))
                if not said:
                    note(f"{error}; trying again")
                said = True
                self._pulse.beat()
                time.sleep(_RETRY_SECONDS)

    def _tell_launchers(self, trouble: str) -> None:
        with suppress(ServiceError, InputError):
            self._feeder.set_trouble(trouble)
