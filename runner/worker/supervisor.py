"""One slot of a worker: claim a batch, run it within its limits while renewing its lease, and store it."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TypeVar

import psutil

from runner.broker import Broker
from runner.feeder import BATCH_SECONDS, Feeder
from runner.timing import heartbeat_seconds, lease_seconds
from runner.worker.executor import Executor
from runner.worker.settings import Settings
from runner.worker.shutdown import Shutdown
from solvers.errors import InputError
from solvers.instance import Instance
from solvers.notes import note
from solvers.registry import BUILT_IN
from solvers.solving import Solution, recount
from solvers.user.revisions import EditedError
from solvers.variant import Outcome, Variant
from storage import catalog, claims
from storage.claims import Failure, Job
from storage.errors import ServiceError, StoreFullError
from storage.store import Store

Value = TypeVar("Value")

DEFAULT_TIMEOUT = 24 * 3600
_TICK = 0.05
_PREPARE_SECONDS = 300  # to import a user's code


class _AbandonedError(Exception):
    """The worker is stopping, or the batch is no longer this slot's."""


class Supervisor:
    """Made in the main process, but used only after the fork, so it connects late."""

    def __init__(self, settings: Settings, worker: int, shutdown: Shutdown) -> None:
        self._settings, self._worker, self._shutdown = settings, worker, shutdown
        self._executor: Executor | None = None
        self._instances: dict[int, Instance] = {}
        self._variants: dict[int, Variant] = {}
        self._default_memory = max(2048, int(0.8 * psutil.virtual_memory().total / 2**20 / settings.slots))

    @cached_property
    def _feeder(self) -> Feeder:
        return Feeder(Store(self._settings.db), Broker(self._settings.broker), self._settings.experiment)

    def run(self, ids: list[int], queue: str) -> None:
        with self._shutdown.busy(), suppress(_AbandonedError):
            if self._shutdown.requested:
                return
            claim = claims.new_claim(self._worker, lease_seconds())
            jobs = self._persist(lambda store: claims.take(store, claim, ids, self._settings.algorithms))
            batch = _Batch(claim, jobs)
            try:
                with suppress(ServiceError):  # the keeper reports it
                    self._feeder.feed_if_empty(queue)
                self._run_batch(batch)
            except BaseException:
                self._drop_executor()
                raise
            finally:
                if jobs:
                    self._persist(batch.store)

    def _run_batch(self, batch: "_Batch") -> None:
        self._persist(lambda store: self._load(store, batch.jobs))
        started = time.monotonic()
        for job in batch.jobs:
            batch.outcomes[job.id] = self._run_job(job, batch)
            if self._shutdown.requested or len(batch.jobs) == 1 or time.monotonic() - started > 3 * BATCH_SECONDS:
                return  # if it took longer than expected, other slots share the rest

    def _load(self, store: Store, jobs: list[Job]) -> None:
        if sum(instance.parts for instance in self._instances.values()) > 20_000:
            self._instances.clear()
        if missing := {job.instance_id for job in jobs} - self._instances.keys():
            self._instances |= catalog.load_instances(store, missing)
        if missing := {job.variant_id for job in jobs} - self._variants.keys():
            self._variants |= catalog.load_variants(store, missing)

    def _run_job(self, job: Job, batch: "_Batch") -> Solution | Failure:
        instance, variant = self._instances[job.instance_id], self._variants[job.variant_id]
        if self._executor is None or not self._executor.alive:
            self._executor = Executor(self._settings.algorithms)
        executor, answer = self._executor, None
        if variant.algorithm not in BUILT_IN:
            executor.start(variant)
            answer = self._await(executor, job, job.timeout + 30 if job.timeout else _PREPARE_SECONDS, batch)
        if answer is None:
            executor.start(variant, instance, job.seed)
            overrun = variant.time_limit * 1.1 + 5 if variant.time_limit else DEFAULT_TIMEOUT
            answer = self._await(executor, job, job.timeout or overrun, batch)
        if not isinstance(answer, Outcome):
            return answer or Failure("solver error", "the algorithm returned nothing")
        try:
            return recount(instance, answer)
        except InputError as error:
            return Failure("solver error", str(error))

    def _await(self, executor: Executor, job: Job, timeout: float, batch: "_Batch") -> Outcome | Failure | None:
        memory_limit = job.memory_limit or self._default_memory
        elapsed = used = 0.0
        last = time.monotonic()
        while not executor.ready(min(_TICK, timeout)):
            # A long gap means that the machine slept or the worker was paused, which is not the job's doing.
            elapsed += min(time.monotonic() - last, 1)
            last = time.monotonic()
            used = executor.megabytes(children=self._variants[job.variant_id].algorithm not in BUILT_IN)
            if elapsed >= timeout or used > memory_limit:
                executor.kill()
                if used > memory_limit:
                    return Failure("out of memory", f"used more than {memory_limit:,} MB; --memory-limit sets that")
                return Failure("timeout", f"still running after {timeout:g} s; --timeout sets that")
            if self._shutdown.requested or not self._still_holds(batch, job):
                raise _AbandonedError
        try:
            answer = executor.answer()
        except EditedError as error:
            self._shutdown.fail(str(error))  # its jobs go back, for workers that still have the revision
            raise _AbandonedError from None
        if used > memory_limit / 2:
            self._drop_executor()  # what it keeps must not count against the next job
        return answer

    def _still_holds(self, batch: "_Batch", job: Job) -> bool:
        if time.monotonic() < batch.renewed + heartbeat_seconds():
            return True
        try:
            return batch.renew(self._feeder.store, job)
        except (ServiceError, InputError):
            return True  # carry on: the result counts unless another worker's comes first

    def _drop_executor(self) -> None:
        if self._executor is not None and self._executor.alive:
            self._executor.kill()

    def _persist(self, action: Callable[[Store], Value]) -> Value:
        """Repeat until the store takes it, or the worker stops."""
        said = False
        while True:
            try:
                return action(self._feeder.store)
            except (ServiceError, InputError) as error:
                if self._shutdown.requested:
                    raise _AbandonedError from None
                if isinstance(error, StoreFullError | InputError) and "_feeder" in vars(self):
                    with suppress(ServiceError):
                        self._feeder.set_trouble(str(error))
                if not said and self._settings.experiment is None:
                    note(f"{error}; trying again")
                said = True
                time.sleep(0.5)


class _Batch:
    """Claimed jobs, and the outcomes that are not stored yet."""

    def __init__(self, claim: claims.Claim, jobs: list[Job]) -> None:
        self.claim, self.jobs = claim, jobs
        self.outcomes: dict[int, Solution | Failure] = {}
        self.renewed = time.monotonic()

    def renew(self, store: Store, running: Job) -> bool:
        """A job has proved long: store those before it, hand back those after it, and hold only it."""
        self.renewed = time.monotonic()
        if len(self.jobs) > 1:
            self.store(store, keep=running)
            self.outcomes.clear()
            self.jobs = [running]
        return claims.renew(store, self.claim, running.id)

    def store(self, store: Store, keep: Job | None = None) -> None:
        unfinished = [job.id for job in self.jobs if job.id not in self.outcomes and job != keep]
        claims.finish(store, self.claim, self.outcomes, unfinished)
