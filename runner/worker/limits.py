"""Wait for an executor's answer, but no longer than a job's limits allow."""

import time
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from runner.queues.timing import lease_seconds
from runner.worker.executor import Executor
from runner.worker.gauge import Gauge
from runner.worker.messages import Answer
from storage.claims import Failure

OnTick: TypeAlias = Callable[[], None]

DEFAULT_TIMEOUT = 24 * 3600
OVERRUN_FACTOR = 1.1
OVERRUN_SECONDS = 5
TICK_SECONDS = 0.05

_LONGEST_TICK = 1.0  # a longer one means that the worker was paused, or the machine slept


class JobLimits(NamedTuple):
    seconds: float
    megabytes: int


class PastLimit(Failure):
    """The job is still running, and must be killed."""


def seconds_allowed(timeout: float | None, time_limit: float | None) -> float:
    """When a job is killed."""
    if timeout:
        return timeout
    return time_limit * OVERRUN_FACTOR + OVERRUN_SECONDS if time_limit else DEFAULT_TIMEOUT


def await_answer(
    executor: Executor,
    limits: JobLimits,
    on_tick: OnTick,
    on_earlier: Callable[[list[Answer]], None] = lambda _: None,
) -> Answer:
    """Of several jobs, that of the last to run. Each has the limits to itself.

    `on_earlier` gets the answers of the jobs before it, in order.
    """
    gauge = Gauge(executor.process, executor.inherited_bytes, limits.megabytes)
    running = paused = 0.0
    last = time.monotonic()
    while not executor.wait(min(TICK_SECONDS, limits.seconds)):
        now = time.monotonic()
        tick = min(now - last, _LONGEST_TICK)
        last = now
        gauge.measure()
        if gauge.is_paused:
            paused += tick
        else:
            running += tick
            paused = 0
        if earlier := executor.earlier_answers():
            running = 0  # another job has begun
            on_earlier(earlier)
        if failure := _past_limit(gauge, running, paused, limits.seconds):
            executor.reusable = False
            return failure
        on_tick()
    if gauge.megabytes > limits.megabytes / 2:
        executor.reusable = False  # what it keeps must not count against the next job
    on_earlier(executor.earlier_answers())
    return executor.answer()


def _past_limit(gauge: Gauge, running: float, paused: float, timeout: float) -> Failure | None:
    if gauge.megabytes > gauge.limit:
        error = f"used more than {gauge.limit:,} MB; --memory-limit sets that"
        return PastLimit("out of memory", error)
    if running >= timeout:
        return PastLimit("timeout", f"still running after {timeout:g} s; --timeout sets that")
    if paused > lease_seconds():
        return Failure("worker lost", "its process was paused, and not resumed")
    return None
