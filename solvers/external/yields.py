"""The sequences that a user's function yields as it goes.

Each is only copied into a logbook, with its time. They are recounted when the function has ended,
or in bulk whenever too many wait; its clock stands still for that if the instance is plain.
"""

import io
import math
import pickle
import struct
import time
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Self

from solvers.errors import InputError
from solvers.evaluation.batch import count_batch
from solvers.evaluation.measures import count_setups
from solvers.external.logbook import Logbook
from solvers.external.ranking import Score, scores
from solvers.external.traces import most_uncounted, new_bests
from solvers.model.instance import Instance
from solvers.model.sequence import checked_sequence
from solvers.model.shop import as_plain, is_plain
from solvers.model.solution import Improvement, Outcome

_SECONDS = struct.Struct("d")
_PART = "i"  # the type code of an array of parts


class _Report(NamedTuple):
    seconds: float
    sequence: "array[int]"


class _Tally(NamedTuple):
    """Of the sequences that have been recounted. It heads the logbook, and the others follow."""

    started: float  # by `time.perf_counter`, which all processes share
    recount_wall_seconds: float = 0.0
    recount_cpu_seconds: float = 0.0
    sequences: int = 0
    best: tuple[int, ...] = ()  # the latest among equals
    best_price: int | None = None
    improvements: tuple[Improvement, ...] = ()

    @property
    def seconds(self) -> float:
        """On the function's clock."""
        return time.perf_counter() - self.started - self.recount_wall_seconds

    def including(self, reports: Sequence[_Report], scored: Iterable[tuple[int, Score]]) -> Self:
        best, best_price = self.best, self.best_price
        steps = list(self.improvements)
        for index, score in scored:
            if best_price is None or score.price <= best_price:
                best, best_price = tuple(reports[index].sequence), score.price
                steps.append((reports[index].seconds, self.sequences + index + 1, score.value))
        return self._replace(
            sequences=self.sequences + len(reports),
            best=best,
            best_price=best_price,
            improvements=new_bests(steps),
        )


class BadYieldError(InputError):
    """As against an InputError that the function itself raises."""

    def __init__(self, number: int, fault: object) -> None:
        super().__init__(f"yielded no valid sequence (yield {number:,}): {fault}")


class Recorder:
    """Writes what one run yields into the logbook."""

    def __init__(
        self, instance: Instance, logbook: Logbook, started: float, time_limit: float | None
    ) -> None:
        self._instance = instance
        self._time_limit = math.inf if time_limit is None else time_limit
        self._logbook = logbook
        self._tally = _Tally(started)
        self._waiting = 0
        self._most_waiting = most_uncounted(instance.parts)
        logbook.replace(pickle.dumps(self._tally))

    def follow(self, first: Any, rest: Iterator[Any]) -> None:
        """Until the function ends, or yields once its time is up. What it returns counts too."""
        self._record(self._checked(first))
        while self._tally.seconds < self._time_limit:
            try:
                sequence = next(rest)
            except StopIteration as end:
                if end.value is not None:
                    self._record(end.value)
                return
            self._record(sequence)
        if close := getattr(rest, "close", None):
            close()

    def _record(self, sequence: Any) -> None:
        seconds = self._tally.seconds
        self._logbook.append(_SECONDS.pack(seconds) + self._copied(sequence).tobytes())
        self._waiting += 1
        if self._waiting >= self._most_waiting:
            self._recount()

    def _copied(self, sequence: Any) -> "array[int]":
        """Whether it is a permutation is left to the recount, if it has the right shape."""
        try:
            parts = array(_PART, sequence.tolist() if hasattr(sequence, "tolist") else sequence)
        except (TypeError, ValueError, OverflowError):
            return array(_PART, self._checked(sequence))
        is_whole = len(parts) == self._instance.parts
        return parts if is_whole else array(_PART, self._checked(parts))

    def _checked(self, sequence: Iterable[int]) -> tuple[int, ...]:
        try:
            return checked_sequence(self._instance, sequence)
        except InputError as error:
            raise BadYieldError(self._tally.sequences + self._waiting + 1, error) from None

    def _recount(self) -> None:
        wall, cpu = time.perf_counter(), time.thread_time()
        deadline = self._tally.started + self._time_limit
        tally = _recounted(self._instance, self._logbook, _compiled_counts, deadline)
        # Plans can take far longer than the function, which would then never reach its limit.
        if is_plain(self._instance):
            tally = tally._replace(
                recount_wall_seconds=tally.recount_wall_seconds + time.perf_counter() - wall,
                recount_cpu_seconds=tally.recount_cpu_seconds + time.thread_time() - cpu,
            )
        self._tally = tally
        self._logbook.replace(pickle.dumps(self._tally))
        self._waiting = 0


def yielded_outcome(
    instance: Instance, logbook: Logbook, cpu_seconds: float, ended: float
) -> Outcome | None:
    """The best sequence in the logbook, if it has any. `ended` is by `time.perf_counter`."""
    if not logbook.read():
        return None
    # Unless the instance is plain, these counts only pick the sequences that get a replayed plan.
    count = _textbook_counts if is_plain(instance) else _compiled_counts
    tally = _recounted(instance, logbook, count)
    if not tally.improvements:
        return None
    wall_seconds = ended - tally.started - tally.recount_wall_seconds
    last_improved, _, _ = tally.improvements[-1]
    return Outcome(
        tally.best,
        cpu_seconds=max(0.0, cpu_seconds - tally.recount_cpu_seconds),
        wall_seconds=max(wall_seconds, last_improved),
        improvements=tally.improvements,
    )


def _recounted(
    instance: Instance,
    logbook: Logbook,
    count: Callable[[Instance, list[_Report], int], list[int]],
    deadline: float = math.inf,
) -> _Tally:
    contents = io.BytesIO(logbook.read())
    tally: _Tally = pickle.load(contents)
    size = _SECONDS.size + instance.parts * array(_PART).itemsize
    reports = []
    while entry := contents.read(size):
        (seconds,) = _SECONDS.unpack_from(entry)
        reports.append(_Report(seconds, array(_PART, entry[_SECONDS.size :])))
    setups = count(as_plain(instance), reports, tally.sequences)
    sequences = [report.sequence for report in reports]
    scored = scores(instance, sequences, setups, tally.best_price, deadline)
    return tally.including(reports, scored)


def _compiled_counts(instance: Instance, reports: list[_Report], earlier: int) -> list[int]:
    try:
        counts: list[int] = count_batch(instance, [each.sequence for each in reports]).tolist()
    except InputError:
        return _textbook_counts(instance, reports, earlier)  # which says what is wrong, and where
    return counts


def _textbook_counts(instance: Instance, reports: list[_Report], earlier: int) -> list[int]:
    counts = []
    for number, report in enumerate(reports, earlier + 1):
        try:
            counts.append(count_setups(instance, report.sequence))
        except InputError as error:
            raise BadYieldError(number, error) from None
    return counts
