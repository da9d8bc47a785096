"""A request to stop, shared by a worker's processes."""

import mmap
import os
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

from billiard.process import current_process

from runner.worker.settings import MAX_SLOTS

_REASON_BYTES = 1024


class Shutdown:
    """Plain shared bytes: a lock would stay held by a process that was killed."""

    def __init__(self) -> None:
        self._flags = mmap.mmap(-1, 1 + MAX_SLOTS)  # the request, then whether each slot is busy
        self._reason = mmap.mmap(-1, _REASON_BYTES)
        self._main = os.getpid()

    @property
    def requested(self) -> bool:
        return bool(self._flags[0])

    def request(self) -> None:
        self._flags[0] = 1

    def fail(self, reason: str) -> None:
        """From a slot: stop the whole worker, which then ends with this error."""
        self._reason[:] = reason.encode(errors="replace")[:_REASON_BYTES].ljust(_REASON_BYTES)
        if not self.requested:
            self.request()
            os.kill(self._main, signal.SIGTERM)

    @property
    def reason(self) -> str:
        return self._reason[:].decode(errors="replace").rstrip("\0 ")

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
