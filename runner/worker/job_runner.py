"""Run jobs in an executor, within their limits, and recount what they return."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from runner.worker.executor import Executor
from runner.worker.gauge import default_megabytes
from runner.worker.limits import (
    TICK_SECONDS,
    JobLimits,
    OnTick,
    PastLimit,
    await_answer,
    seconds_allowed,
)
from runner.worker.messages import Answer, Load, Loaded
from runner.worker.settings import Runnable
from runner.worker.strays import end_strays
from solvers.algorithms.preparation import is_prepared_for, prepare_for
from solvers.errors import CutShortError, InputError
from solvers.evaluation.measures import result_of
from solvers.external.function import Function
from solvers.external.revisions import EditedError
from solvers.external.yields import BadYieldError, yielded_outcome
from solvers.model.instance import Instance
from solvers.model.solution import Outcome, Result
from solvers.model.variant import Algorithm, Variant
from storage.claims import Failure, Job

_LOAD_SECONDS = 300  # for a user's file to run, in a job with no timeout
_LOAD_ALLOWANCE = 30  # beyond the job's timeout, if it has one
_MOST_EXECUTORS = 8
_SHARED = None  # the key of the executor for built-in algorithms and programs


class JobRunner:
    """Each user's function has an executor of its own, for loading it may change the process."""

    def __init__(self, algorithms: Runnable, slots: int) -> None:
        self._algorithms = algorithms
        self._default_megabytes = default_megabytes(slots)
        self._executors: dict[Function | None, Executor] = {}  # oldest first
        self._compiler: threading.Thread | None = None

    def run(
        self, job: Job, instance: Instance, variant: Variant, on_tick: OnTick
    ) -> Result | Failure:
        """An exception from `on_tick` ends the job."""
        algorithm = self._prepared(variant, instance, on_tick)
        key = algorithm if isinstance(algorithm, Function) else _SHARED
        limits = self._limits(job, variant)
        with self._executor_for(key) as executor:
            answer = self._load(executor, job, variant, on_tick) if key else None
            if answer is None:
                cpu_at_start = executor.cpu_seconds(with_running_jobs=False) if key else 0.0
                executor.start_jobs(instance, [(variant, job.seed)], limits.megabytes)
                answer = await_answer(executor, limits, on_tick)
                if isinstance(answer, PastLimit) and key:
                    answer = _best_yielded(executor, key, instance, cpu_at_start, answer)
                elif isinstance(answer, PastLimit):
                    answer = _with_last_words(executor, answer)
        if isinstance(answer, EditedError):
            raise answer
        return _recounted(instance, answer)

    def run_streak(
        self,
        streak: list[tuple[Job, Variant]],
        instance: Instance,
        on_tick: OnTick,
        on_outcome: Callable[[Result | Failure], None],
    ) -> None:
        """Run the first job, and those after it that there is time for. They go in order."""

        def pass_on(answers: list[Answer]) -> None:
            for answer in answers:
                on_outcome(_recounted(instance, answer))

        first, its_variant = streak[0]
        self._prepared(its_variant, instance, on_tick)
        limits = self._limits(first, its_variant)
        runs = [(variant, job.seed) for job, variant in streak]
        with self._executor_for(_SHARED) as executor:
            executor.start_jobs(instance, runs, limits.megabytes)
            pass_on([await_answer(executor, limits, on_tick, pass_on)])

    def close(self) -> None:
        for key in list(self._executors):
            self._discard(key)

    def _prepared(self, variant: Variant, instance: Instance, on_tick: OnTick) -> Algorithm:
        """Compile here, outside the job's limits of time and memory. New executors inherit it."""
        algorithm = self._algorithms[variant.algorithm, variant.revision]
        self._await_compiler(on_tick)  # a cancelled job leaves it running, and a fork must wait
        if is_prepared_for(algorithm, instance):
            return algorithm
        self.close()
        self._compiler = threading.Thread(
            target=prepare_for, args=[algorithm, instance], daemon=True
        )
        self._compiler.start()
        self._await_compiler(on_tick)
        return algorithm

    def _await_compiler(self, on_tick: OnTick) -> None:
        while self._compiler and self._compiler.is_alive():
            on_tick()
            self._compiler.join(TICK_SECONDS)

    @contextmanager
    def _executor_for(self, key: Function | None) -> Iterator[Executor]:
        if key in self._executors and self._executors[key].has_ended():
            self._discard(key)  # while it was idle, which must not cost this job anything
        if key not in self._executors:
            if len(self._executors) >= _MOST_EXECUTORS:
                self._discard(next(iter(self._executors)))
            self._executors[key] = Executor(self._algorithms)
        executor = self._executors[key]
        try:
            yield executor
        except BaseException:
            executor.reusable = False
            raise
        finally:
            if not executor.reusable:
                self._discard(key)

    def _discard(self, key: Function | None) -> None:
        executor = self._executors.pop(key)
        executor.kill()
        end_strays(spared=[other.pid for other in self._executors.values()])
        executor.close()

    def _load(
        self, executor: Executor, job: Job, variant: Variant, on_tick: OnTick
    ) -> Answer | None:
        """Returns the job's answer if loading failed."""
        if executor.loaded:
            return None
        executor.send(Load(variant))
        seconds = job.timeout + _LOAD_ALLOWANCE if job.timeout else _LOAD_SECONDS
        limits = self._limits(job, variant)._replace(seconds=seconds)
        answer = await_answer(executor, limits, on_tick)
        if not isinstance(answer, Loaded):
            executor.reusable = False
            return answer
        executor.loaded = True
        executor.reusable = executor.reusable and answer.reusable
        return None

    def _limits(self, job: Job, variant: Variant) -> JobLimits:
        seconds = seconds_allowed(job.timeout, variant.time_limit)
        return JobLimits(seconds, job.memory_limit or self._default_megabytes)


def _best_yielded(
    executor: Executor,
    function: Function,
    instance: Instance,
    cpu_at_start: float,
    failure: Failure,
) -> Answer:
    """A function that is killed at its timeout has a result, if it has yielded one."""
    if failure.kind != "timeout":
        return failure
    cpu_seconds = executor.cpu_seconds(with_running_jobs=True) - cpu_at_start
    ended = time.perf_counter()
    executor.kill()
    try:
        outcome = yielded_outcome(instance, executor.logbook, cpu_seconds, ended)
        if outcome:
            function.check_unchanged()
    except BadYieldError as error:
        return Failure("solver error", f"{function.name} {error}")
    except CutShortError as error:
        return Failure("worker lost", str(error))
    return outcome or failure


def _with_last_words(executor: Executor, failure: Failure) -> Failure:
    """A program's command and the end of its output. A built-in algorithm leaves none."""
    executor.kill()
    last_words = executor.logbook.read().decode(errors="replace")
    return Failure(failure.kind, f"{failure.error}\n{last_words}".rstrip())


def _recounted(instance: Instance, answer: Answer) -> Result | Failure:
    if isinstance(answer, Failure):
        return answer
    assert isinstance(answer, Outcome)
    try:
        return result_of(instance, answer)
    except InputError as error:
        return Failure("solver error", str(error))
