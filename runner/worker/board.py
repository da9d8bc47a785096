"""What a worker's processes tell each other, in shared memory.

It has no lock, for one would stay held by a process that was killed. Times are `time.monotonic`.
"""

import ctypes
import mmap
import time
from typing import Self

_MESSAGE_BYTES = 2048
_TROUBLE_SECONDS = 15.0  # how long a complaint stands without being made again


class _Shared(ctypes.Structure):
    @classmethod
    def new(cls) -> Self:
        """Zeroed, and shared with the processes that are forked later."""
        return cls.from_buffer(mmap.mmap(-1, ctypes.sizeof(cls)))


class Pulse(_Shared):
    """One process's signs of life."""

    _fields_ = (("busy", ctypes.c_bool), ("has_worked", ctypes.c_bool), ("seen", ctypes.c_double))
    busy: bool  # a busy process beats often; an idle slot waits for a message, and does not
    has_worked: bool  # whether a slot has taken a message since it started
    seen: float

    def beat(self) -> None:
        self.seen = time.monotonic()


class Message(_Shared):
    """The latest thing that any process had to say on one subject."""

    _fields_ = (("_bytes", ctypes.c_char * _MESSAGE_BYTES), ("written", ctypes.c_double))
    _bytes: bytes
    written: float

    def write(self, text: str) -> None:
        self._bytes = text.replace("\0", "").encode(errors="replace")[: _MESSAGE_BYTES - 1]
        self.written = time.monotonic()

    @property
    def text(self) -> str:
        return self._bytes.decode(errors="replace")


class WaitingWork(_Shared):
    """The span over which every look found pending jobs that this worker could run."""

    _fields_ = (("first_seen", ctypes.c_double), ("last_seen", ctypes.c_double))
    first_seen: float
    last_seen: float

    def record(self, found: bool) -> None:
        now = time.monotonic()
        if not found:
            self.last_seen = self.first_seen = 0
            return
        self.first_seen = self.first_seen or now
        self.last_seen = now

    def seconds_after(self, moment: float) -> float:
        return self.last_seen - max(self.first_seen, moment)


class Board:
    def __init__(self) -> None:
        self.work = WaitingWork.new()
        self.fatal = Message.new()  # once it is written, the worker stops with this error
        self.farewell = Message.new()  # once it is written, the worker stops and says this
        self.last_job = Pulse.new()  # beats while any slot has jobs
        self.trouble = Message.new()  # what keeps a slot from working

    @property
    def is_closing(self) -> bool:
        return bool(self.fatal.text or self.farewell.text)

    def trouble_since(self, moment: float) -> str:
        """The latest complaint, unless it is older than that moment or has lapsed."""
        oldest = max(moment, time.monotonic() - _TROUBLE_SECONDS)
        return self.trouble.text if self.trouble.written > oldest else ""
