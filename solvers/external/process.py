"""Run a program to its end or its time limit, without a shell."""

import os
import selectors
import shlex
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple, TypeAlias

from solvers.errors import AlgorithmError

Listener: TypeAlias = Callable[[bytes], None]  # takes each piece of a stream

GRACE_SECONDS = 0.5  # to start and to print, after the time limit and again after SIGTERM

_READ_BYTES = 1 << 16
_MOST_BYTES_IN_PIPE = 1 << 20
_LONGEST_WAIT_SECONDS = 3600.0  # the system refuses a wait of weeks


class Finished(NamedTuple):
    status: int  # its return code
    cpu_seconds: float
    wall_seconds: float
    reached_limit: bool


def run_program(
    arguments: Sequence[str],
    folder: Path,
    limit: float | None,
    *,
    stdin: BinaryIO | None,
    output: Sequence[Listener],
    errors: Sequence[Listener],
) -> Finished:
    """`stdin` is a file and no pipe, so nothing waits for a program that does not read it."""
    started = time.perf_counter()
    try:
        process = subprocess.Popen(
            arguments,
            cwd=folder,
            stdin=stdin or subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            process_group=0,
        )
    except OSError as error:
        fault = f'cannot run the program "{arguments[0]}": {error.strerror}'
        raise AlgorithmError(f"{fault}\ncommand: {shlex.join(arguments)}") from None
    with process, selectors.DefaultSelector() as streams:
        assert process.stdout is not None
        assert process.stderr is not None
        streams.register(process.stdout, selectors.EVENT_READ, output)
        streams.register(process.stderr, selectors.EVENT_READ, errors)
        run = _Run(process, streams)
        try:
            deadline = None if limit is None else started + limit + GRACE_SECONDS
            reached_limit = not run.read_until_end(deadline)
            if reached_limit:
                run.stop()
        finally:
            run.kill()
    return Finished(process.returncode, run.cpu_seconds, run.ended_at - started, reached_limit)


class _Run:
    """A running program. Its end is not that of its output, which a child of it may keep open."""

    def __init__(self, process: subprocess.Popen[bytes], streams: selectors.BaseSelector) -> None:
        self.cpu_seconds = 0.0
        self.ended_at = 0.0
        self._process = process
        self._streams = streams
        self._ended, on_end = os.pipe()  # closed by the waiter, which wakes the reader
        streams.register(self._ended, selectors.EVENT_READ)
        self._waiter = threading.Thread(target=self._wait, args=[on_end], daemon=True)
        self._waiter.start()

    def read_until_end(self, deadline: float | None) -> bool:
        """Returns whether it ended before the deadline."""
        while self._ended in self._streams.get_map():
            if not self._read(deadline):
                return False
        return True

    def stop(self) -> None:
        """Ask it and its descendants to end, and read what they print as they do."""
        import psutil

        seconds = 0.0
        with suppress(psutil.Error):
            root = psutil.Process(self._process.pid)
            family = [root, *root.children(recursive=True)]
            for member in family:  # first, for a child's time is lost once it is killed
                with suppress(psutil.Error):
                    times = member.cpu_times()
                    seconds += times.user + times.system
                    seconds += times.children_user + times.children_system
            for member in family:
                with suppress(psutil.Error, OSError):
                    if os.getpgid(member.pid) != root.pid:
                        member.terminate()
        self.cpu_seconds = max(self.cpu_seconds, seconds)
        self._signal_group(signal.SIGTERM)
        deadline = time.perf_counter() + GRACE_SECONDS
        while self._streams.get_map() and self._read(deadline):
            pass

    def kill(self) -> None:
        """End its process group, and read the rest. The worker ends any other descendants."""
        self._signal_group(signal.SIGKILL)
        if not self.ended_at:
            with suppress(ProcessLookupError):
                os.kill(self._process.pid, signal.SIGKILL)  # it may have left its group
        self._waiter.join()
        for _ in range(_MOST_BYTES_IN_PIPE // _READ_BYTES):
            self._read_ready(0)
        os.close(self._ended)

    def _wait(self, on_end: int) -> None:
        _, status, usage = os.wait4(self._process.pid, 0)
        self.ended_at = time.perf_counter()
        self._process.returncode = os.waitstatus_to_exitcode(status)
        self.cpu_seconds = max(self.cpu_seconds, usage.ru_utime + usage.ru_stime)
        os.close(on_end)

    def _read(self, deadline: float | None) -> bool:
        """Returns False if the deadline has passed."""
        seconds_left = None if deadline is None else deadline - time.perf_counter()
        if seconds_left is not None and seconds_left <= 0:
            return False
        self._read_ready(None if seconds_left is None else min(seconds_left, _LONGEST_WAIT_SECONDS))
        return True

    def _read_ready(self, seconds: float | None) -> None:
        for stream, _ in self._streams.select(seconds):
            if data := os.read(stream.fd, _READ_BYTES):
                for listener in stream.data:
                    listener(data)
            else:
                self._streams.unregister(stream.fd)

    def _signal_group(self, number: int) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, number)
