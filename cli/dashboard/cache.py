"""Values that a background thread works out, with rests in proportion to their cost."""

import threading
import time
import traceback
from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from math import inf
from typing import Generic, TypeAlias, TypeVar

from cli.terminal import say
from solvers.errors import InputError
from storage.errors import ServiceError

Value = TypeVar("Value")

Clock: TypeAlias = Callable[[], float]
# What a read runs inside. It may wait for other reads, and gives the clock that measures the cost.
Turn: TypeAlias = Callable[[], AbstractContextManager[Clock]]

REST_PER_COST = 50  # so a cache works for at most 2% of the time
SHORTEST_REST = 1.0  # seconds
_WATCHED_SECONDS = 5  # a value that was asked for so recently is on an open page


@dataclass(frozen=True)
class Reading(Generic[Value]):
    """The last value, if there has been one, and why the last attempt failed, if it did."""

    value: Value | None = None
    taken_at: float = -inf
    problem: str = ""

    @property
    def age(self) -> float:
        return time.monotonic() - self.taken_at


@dataclass
class _Entry(Generic[Value]):
    reading: Reading[Value] = field(default_factory=Reading)
    cost: float = 0.0
    ended_at: float = -inf
    wanted_at: float = -inf
    is_busy: bool = False


class Cache(Generic[Value]):
    """It works on one value at a time, and only when asked: without an open page it is idle."""

    def __init__(self, turn: Turn, *, size: int, longest_rest: float = inf) -> None:
        self._turn = turn
        self._size = size
        self._longest_rest = longest_rest
        self._entries: OrderedDict[Hashable, _Entry[Value]] = OrderedDict()
        self._to_do: list[tuple[_Entry[Value], Callable[[], Value]]] = []
        self._is_working = False
        self._changed = threading.Condition()

    def get(
        self,
        key: Hashable,
        compute: Callable[[], Value],
        *,
        wait_until: float = -inf,
        is_current: Callable[[Value], bool] = lambda _: False,
        urgent: bool = False,
    ) -> Reading[Value]:
        """Have the value renewed if its rest is over or it is `urgent`, unless it `is_current`."""
        with self._changed:
            entry = self._entry(key)
            last = entry.reading
            if last.value is not None and is_current(last.value):
                return Reading(last.value, time.monotonic())
            entry.wanted_at = time.monotonic()
            skips_rest = urgent and not last.problem
            if not entry.is_busy and (skips_rest or self._has_rested(entry)):
                self._begin(entry, compute)
            patience = wait_until - time.monotonic()
            if patience > entry.cost:  # or else it would not be ready in time
                self._changed.wait_for(lambda: not entry.is_busy, patience)
            return entry.reading

    def _entry(self, key: Hashable) -> _Entry[Value]:
        entry = self._entries.setdefault(key, _Entry())
        self._entries.move_to_end(key)
        if len(self._entries) > self._size:
            self._entries.popitem(last=False)
        return entry

    def _has_rested(self, entry: _Entry[Value]) -> bool:
        """The values on open pages share one allowance, so more pages cost no more."""
        now = time.monotonic()
        entries = self._entries.values()
        watched = [each for each in entries if now - each.wanted_at < _WATCHED_SECONDS]
        rest = REST_PER_COST * sum(each.cost for each in watched)
        return now - entry.ended_at >= min(max(rest, SHORTEST_REST), self._longest_rest)

    def _begin(self, entry: _Entry[Value], compute: Callable[[], Value]) -> None:
        entry.is_busy = True
        self._to_do.append((entry, compute))
        if not self._is_working:
            self._is_working = True
            threading.Thread(target=self._work, daemon=True).start()

    def _work(self) -> None:
        while True:
            with self._changed:
                if not self._to_do:
                    self._is_working = False
                    return
                entry, compute = self._to_do.pop()  # the page that was opened last comes first
            reading, cost = self._attempt(entry.reading, compute)
            with self._changed:
                entry.reading, entry.cost = reading, cost
                entry.ended_at = time.monotonic()
                entry.is_busy = False
                self._changed.notify_all()

    def _attempt(
        self, last: Reading[Value], compute: Callable[[], Value]
    ) -> tuple[Reading[Value], float]:
        """Also the cost. Waiting for a store that is away costs nothing."""
        cpu_before = time.thread_time()
        try:
            with self._turn() as clock:
                taken_at, before = time.monotonic(), clock()
                return Reading(compute(), taken_at), clock() - before
        except (InputError, ServiceError, OSError) as error:
            problem = str(error)
        except Exception as error:  # a fault of ours must not end the thread
            problem = f"{type(error).__name__}; the dashboard's output has the details"
            if problem != last.problem:
                say(traceback.format_exc().rstrip())
        return Reading(last.value, last.taken_at, problem), time.thread_time() - cpu_before
