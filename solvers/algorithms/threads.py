"""Several searches of one instance side by side, each in a thread with its own random numbers.

They share nothing but their records. So with a budget of evaluations, the result does not depend
on which thread is faster.
"""

import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from contextvars import copy_context
from typing import TypeAlias

from solvers.algorithms.search import Search
from solvers.compiled.jit import Array
from solvers.model.identity import stream

Method: TypeAlias = Callable[[Search], Array]

_LOOK_SECONDS = 0.05  # for a request to stop; each search minds the time limit by itself


class _Branch(Search):
    """One thread's search. It runs on the clock of the whole."""

    def __init__(self, whole: Search, number: int, on_record: Callable[[float], None]) -> None:
        own_stream = int(whole.random[0])
        if number:
            own_stream = stream(str(own_stream), number)
        self.halt = threading.Event()
        super().__init__(whole.instance, own_stream, whole.time_limit, self.halt)
        self._started = whole._started
        self._on_record = on_record

    def record(self, setups: float) -> None:
        super().record(setups)
        self._on_record(setups)

    def run(self, method: Method) -> Array:
        cpu_at_start = time.thread_time()
        sequence = method(self)
        self.other_cpu_seconds += time.thread_time() - cpu_at_start
        return sequence

    @property
    def rank(self) -> tuple[float, int]:
        """The lower, the better."""
        least = self.improvements[-1][-1] if self.improvements else math.inf
        return least, self.tie_break


def best_of_threads(search: Search, methods: Sequence[Method], *, is_repeatable: bool) -> Array:
    """Run each method in a thread, and return the first best sequence.

    A proof of optimality ends them all, unless the run is to be repeatable.
    """
    if len(methods) == 1:
        return methods[0](search)
    recording = threading.Lock()

    def record(setups: float) -> None:
        with recording:
            search.other_evaluations = sum(branch.evaluations for branch in branches)
            search.record(setups)

    branches = [_Branch(search, number, record) for number in range(len(methods))]
    with ThreadPoolExecutor(len(methods)) as pool, ExitStack() as halting:
        runs = {}
        for branch, method in zip(branches, methods, strict=True):
            halting.enter_context(branch)
            runs[branch] = pool.submit(copy_context().run, branch.run, method)
        _wait_for_end(search, runs, is_repeatable)
        for branch in branches:
            branch.halt.set()
        sequences = {branch: run.result() for branch, run in runs.items()}
        search.other_evaluations = sum(branch.evaluations for branch in branches)
    best = min(branches, key=lambda branch: branch.rank)
    search.other_cpu_seconds = sum(branch.other_cpu_seconds for branch in branches)
    search.optimal = any(branch.optimal for branch in branches)
    search.lower_bound = max(branch.lower_bound for branch in branches)
    search.changes = best.changes
    return sequences[best]


def _wait_for_end(search: Search, runs: dict[_Branch, Future[Array]], is_repeatable: bool) -> None:
    running = set(runs.values())
    while running and not search.stopped:
        _, running = wait(running, _LOOK_SECONDS, FIRST_COMPLETED)
        for branch, run in runs.items():
            if run.done() and (run.exception() or (branch.optimal and not is_repeatable)):
                return
