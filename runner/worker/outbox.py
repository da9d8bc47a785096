"""Outcomes on their way to the store.

A scheduler stops a worker by signalling all its processes, in any order. A program that is reached
first may print what it has and exit as if it had finished. So an outcome that a signal could have
shaped waits here for a moment, while the slot goes on with other jobs. If the slot is asked to stop
in that time, the job goes back to pending instead.
"""

import time
from collections import defaultdict, deque
from typing import NamedTuple

from runner.queues.timing import settling_seconds
from solvers.model.solution import Result
from storage import claims
from storage.claims import Claim, Failure
from storage.store import Store


class _Entry(NamedTuple):
    claim: Claim
    job: int
    outcome: Result | Failure | None  # None hands the job back


class Outbox:
    def __init__(self) -> None:
        self._ready: list[_Entry] = []
        self._settling: deque[tuple[float, _Entry]] = deque()  # with when each is ready
        self._delay = settling_seconds()

    def add(self, claim: Claim, job: int, outcome: Result | Failure, *, doubtful: bool) -> None:
        entry = _Entry(claim, job, outcome)
        if doubtful:
            self._settling.append((time.monotonic() + self._delay, entry))
        else:
            self._ready.append(entry)

    def hand_back(self, claim: Claim, jobs: list[int]) -> None:
        self._ready += [_Entry(claim, job, None) for job in jobs]

    def settle(self, *, stopping: bool) -> bool:
        """Decide on the outcomes that wait. Returns whether there is anything to store."""
        now = time.monotonic()
        while self._settling and (stopping or self._settling[0][0] <= now):
            _, entry = self._settling.popleft()
            self._ready.append(entry._replace(outcome=None) if stopping else entry)
        return bool(self._ready)

    def store(self, store: Store) -> None:
        """May be repeated after a failure."""
        by_claim = defaultdict[Claim, list[_Entry]](list)
        for entry in self._ready:
            by_claim[entry.claim].append(entry)
        for claim, entries in by_claim.items():
            outcomes = {job: outcome for _, job, outcome in entries if outcome is not None}
            handed_back = [job for _, job, outcome in entries if outcome is None]
            claims.finish(store, claim, outcomes, handed_back)
        self._ready.clear()
