"""Recovery, by every worker and every waiting launcher: requeue lost jobs, and feed the queues."""

import time

from runner.queues.feeder import Feeder
from runner.queues.timing import lease_seconds
from solvers.errors import counted
from solvers.notes import note
from storage.backlog import Backlog
from storage.claims import requeue_expired


class Patrol:
    def __init__(self, feeder: Feeder) -> None:
        self._feeder = feeder
        self._last_seen = time.monotonic()
        self._spare_until = 0.0

    def round(self) -> list[Backlog]:
        """Call this every second or so. Returns the backlogs that exist."""
        now = time.monotonic()
        lease = lease_seconds()
        if now - self._last_seen > lease / 2:
            # The store was away, or this process was. The others need time to renew their leases.
            self._spare_until = now + lease / 2
        if now >= self._spare_until and (lost := requeue_expired(self._feeder.store)):
            note(f"a worker stopped responding; recovering its {counted(lost, 'job')}")
        found = self._feeder.feed()
        self._last_seen = now
        return found
