"""A request to stop one process, made by a signal or by another of its threads."""

import signal
from contextlib import suppress
from queue import Empty, SimpleQueue

from solvers.external.endings import STOP_SIGNALS


class StopRequest:
    """Like `threading.Event`, whose lock a signal handler could find held by its own thread."""

    def __init__(self) -> None:
        self.made = False
        self.is_heeded = False  # until then a signal just ends the process
        self._wake_ups: SimpleQueue[None] = SimpleQueue()

    def make(self, *_signal_and_frame: object) -> None:
        self.made = True
        self._wake_ups.put(None)

    def wait(self, seconds: float) -> bool:
        """Sleep, but no longer than until the request. Returns whether it was made."""
        if not self.made:
            with suppress(Empty):
                self._wake_ups.get(timeout=seconds)
        return self.made

    def listen_to_signals(self) -> None:
        self.is_heeded = True
        for number in heeded_signals():
            signal.signal(number, self.make)


def heeded_signals() -> list[signal.Signals]:
    """The stop signals, except a hang-up under `nohup`."""
    under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    return [number for number in STOP_SIGNALS if not (under_nohup and number == signal.SIGHUP)]
