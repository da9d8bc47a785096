"""For how long a worker has its machine, as under a batch scheduler."""

import math
import time
from dataclasses import dataclass

from runner.queues.timing import outage_seconds

_FINISHING_SECONDS = 2.0  # after a job's time limit: for a program to print, and for storing


@dataclass(frozen=True)
class Allocation:
    idle_seconds: float | None = None  # it ends once there has been no job for so long
    ends_at: float | None = None  # by `time.monotonic`

    @property
    def is_over(self) -> bool:
        return self.ends_at is not None and time.monotonic() >= self.ends_at

    @property
    def longest_job(self) -> float | None:
        """The longest time limit of a job that would still end in time."""
        if self.ends_at is None:
            return None
        return self.ends_at - time.monotonic() - _FINISHING_SECONDS

    @property
    def patience_seconds(self) -> float:
        """How long it waits for the store and the broker."""
        if self.idle_seconds is None:
            return math.inf
        return max(self.idle_seconds, outage_seconds())
