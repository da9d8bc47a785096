"""The server's child processes: kept running while it runs, and never left behind."""

import json
import os
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Self

import psutil

from runner.private_files import write_private
from runner.worker.strays import adopt_orphans, end_strays, end_with_parent
from solvers.external.endings import ending
from solvers.notes import note
from storage.errors import ServiceError

_RECORD_FILE = "processes.json"
_RESTART_SECONDS = 1.0  # the least time between two starts of one service
_QUICK_FAILURE_SECONDS = 10.0
_MOST_QUICK_FAILURES = 5
_LEAVING_SECONDS = 25.0  # Slurm allows 30
_POLL_SECONDS = 0.05
_LOG_LINES_SHOWN = 4
_LOG_END_BYTES = 4000


@dataclass
class Service:
    name: str
    command: Sequence[str | Path]
    log: Path
    stop_signal: signal.Signals = signal.SIGTERM
    input_text: str = ""  # for its standard input, where no other user sees a password
    before_start: Callable[[], None] = lambda: None
    popen_options: dict[str, Any] = field(default_factory=dict)

    def start(self) -> subprocess.Popen[bytes]:
        self.before_start()
        with open(self.log, "ab", opener=partial(os.open, mode=0o600)) as log:
            process = subprocess.Popen(
                self.command,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                start_new_session=True,  # Ctrl-C is for the server, which stops them in order
                preexec_fn=partial(end_with_parent, self.stop_signal),
                **self.popen_options,
            )
        assert process.stdin is not None
        with suppress(BrokenPipeError), process.stdin as stream:
            stream.write(self.input_text.encode())
        return process

    def run(self) -> None:
        """For one that ends by itself."""
        if status := self.start().wait():
            raise self.failure(status)

    def failure(self, status: int) -> ServiceError:
        with self.log.open("rb") as log:
            log.seek(max(0, self.log.stat().st_size - _LOG_END_BYTES))
            lines = log.read().decode(errors="replace").splitlines()[-_LOG_LINES_SHOWN:]
        return ServiceError("\n".join([f"{self.name} {ending(status)}. {self.log} ends:", *lines]))


class _Child:
    """A service, and its process while it has one."""

    def __init__(self, service: Service) -> None:
        self.service = service
        self.process: subprocess.Popen[bytes] | None = None
        self.started = -_RESTART_SECONDS
        self.quick_failures = 0


class Supervised:
    """Services that are kept running.

    On Linux they end with the server, even if it is killed. Elsewhere the next server on the folder
    ends them, by the record that is kept there.
    """

    def __init__(self, services: Sequence[Service], folder: Path, scratch: Path) -> None:
        self._children = [_Child(service) for service in services]
        self._folder = folder
        self._scratch = scratch

    def __enter__(self) -> Self:
        adopt_orphans()
        return self

    def __exit__(self, *_: object) -> None:
        for child in self._children:
            if child.process:
                child.process.send_signal(child.service.stop_signal)
                child.process.send_signal(signal.SIGCONT)  # in case it is paused
        deadline = time.monotonic() + _LEAVING_SECONDS
        for process in self._processes():
            with suppress(subprocess.TimeoutExpired):
                process.wait(deadline - time.monotonic())
        end_strays()
        with suppress(OSError):
            (self._folder / _RECORD_FILE).unlink()

    def look_after(self) -> None:
        """Start those that are not running. Raises if one keeps failing."""
        for child in self._children:
            if child.process is None:
                if time.monotonic() - child.started >= _RESTART_SECONDS:
                    child.started = time.monotonic()
                    child.process = child.service.start()
                    self._record()
            elif (status := child.process.poll()) is not None:
                child.process = None
                self._after_ending(child, status)

    def _after_ending(self, child: _Child, status: int) -> None:
        # Postgres would refuse to start beside the processes of its earlier self.
        end_strays(spared=[process.pid for process in self._processes()])
        was_quick = time.monotonic() - child.started < _QUICK_FAILURE_SECONDS
        was_stopped = status in (0, -signal.SIGKILL, -signal.SIGTERM)
        if was_quick and not was_stopped:
            child.quick_failures += 1
        else:
            child.quick_failures = 0
        if child.quick_failures >= _MOST_QUICK_FAILURES:
            raise child.service.failure(status)
        note(f"{child.service.name} {ending(status)}; starting it again")

    def _processes(self) -> list[subprocess.Popen[bytes]]:
        return [child.process for child in self._children if child.process]

    def _record(self) -> None:
        processes = [
            (process.pid, psutil.Process(process.pid).create_time(), child.service.stop_signal)
            for child in self._children
            if (process := child.process)
        ]
        record = {"host": socket.gethostname(), "scratch": str(self._scratch), "all": processes}
        with suppress(OSError):  # a full disk must not stop the services too
            write_private(self._folder / _RECORD_FILE, json.dumps(record))


def end_leftovers(folder: Path) -> None:
    """Of a server that was killed. Call this only while holding the folder's lock."""
    try:
        record = json.loads((folder / _RECORD_FILE).read_bytes())
    except (OSError, ValueError):
        return
    if record["host"] != socket.gethostname():
        return
    for pid, started, stop_signal in record["all"]:
        with suppress(psutil.Error):
            process = psutil.Process(pid)
            if process.create_time() == started:  # or else its id has gone to another
                process.send_signal(stop_signal)
                _await_end(process)
    shutil.rmtree(record["scratch"], ignore_errors=True)


def _await_end(process: psutil.Process) -> None:
    """A zombie counts as ended, for a container may have no process that reaps it."""
    deadline = time.monotonic() + _LEAVING_SECONDS
    while process.status() != psutil.STATUS_ZOMBIE:
        if time.monotonic() > deadline:
            process.kill()
            return
        time.sleep(_POLL_SECONDS)
