"""A request to stop, shared by a worker's processes."""

import mmap
import time
from collections.abc import Iterator
from contextlib import contextmanager

from billiard.process import current_process

from runner.worker.settings import MAX_SLOTS


class Shutdown:
    """Plain shared bytes: a lock would stay held by a process that was killed."""

    def __init__(self) -> None:
        self._flags = mmap.mmap(-1, 1 + MAX_SLOTS)  # the request, then whether each slot is busy

    @property
    def requested(self) -> bool:
        return bool(self._flags[0])

    def request(self) -> None:
        self._flags[0] = 1

    @contextmanager
    def busy(self) -> Iterator[None]:
        slot = 1 + current_process().index
        self._flags[slot] = 1
        try:
            yield
        finally:
            self._flags[slot] = 0

    def wait_until_idle(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while any(self._flags[1:]) and time.monotonic() < deadline:
            time.sleep(0.01)
