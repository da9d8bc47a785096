"""Let one of many processes, on any number of hosts, make a file that they all need.

NFS may refuse `flock`, or honour it on each host alone, and a paused process would hold it for
ever. So a turn is a lock file that only one process can create, and that it keeps touching. When
the touches stop, the others go on to the lock file with the next number. None removes a lock in
order to take it, so two cannot both succeed a dead holder.

Turns only save work. A process that cannot get one goes ahead without it.
"""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

POLL_SECONDS = 0.2
SILENT_SECONDS = 10.0  # by the waiter's own clock, since the hosts' clocks may differ
LONGEST_WAIT_SECONDS = 300.0  # for a holder that lives and never finishes


@contextmanager
def turn_to_make(file: Path, is_made: Callable[[], bool]) -> Iterator[None]:
    """Enter when no other process is making the file. One may have made it meanwhile."""
    number = _wait_for_turn(file, is_made)
    if number is None:
        yield
        return
    finished = threading.Event()
    toucher = threading.Thread(target=_touch, args=(_lock(file, number), finished), daemon=True)
    toucher.start()
    try:
        yield
    finally:
        finished.set()
        toucher.join()
        for earlier in range(number + 1):
            with suppress(OSError):
                _lock(file, earlier).unlink()


def _wait_for_turn(file: Path, is_made: Callable[[], bool]) -> int | None:
    """The number of the lock that this process now holds, if any."""
    number = 0
    touch_before = None
    started = last_change = time.monotonic()
    while not is_made() and time.monotonic() - started < LONGEST_WAIT_SECONDS:
        lock = _lock(file, number)
        try:
            lock.touch(mode=0o600, exist_ok=False)
            return number
        except FileExistsError:
            touch = last_touch(lock)
        except OSError:
            return None
        if touch != touch_before:
            touch_before, last_change = touch, time.monotonic()
        elif time.monotonic() - last_change > SILENT_SECONDS:
            number += 1
            last_change = time.monotonic()
        time.sleep(POLL_SECONDS)
    return None


def _lock(file: Path, number: int) -> Path:
    return file.with_suffix(f".{number}.lock")


def last_touch(lock: Path) -> int | None:
    with suppress(OSError):
        # An NFS client may answer `stat` from memory for a minute, but asks the server on `open`.
        os.close(os.open(lock, os.O_RDONLY | getattr(os, "O_NONBLOCK", 0)))
        return lock.stat().st_mtime_ns
    return None


def _touch(lock: Path, finished: threading.Event) -> None:
    while not finished.wait(POLL_SECONDS):
        with suppress(OSError):
            os.utime(lock)
