"""Keep a second server out of a data folder, for two would damage the database.

`flock` settles that at once on one machine. A cluster's shared drive may keep locks on each
machine, or have none. So the server also keeps touching a file that names its host. A server on
another host takes over only after that file has been left alone for a while.
"""

import fcntl
import os
import secrets
import socket
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

from solvers.compiled.turns import POLL_SECONDS, SILENT_SECONDS, last_touch
from solvers.errors import InputError
from solvers.notes import note

_TOUCH_SECONDS = 1.0


class FolderLock:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._owner_file = folder / "owner"
        self._host = socket.gethostname()
        self._mark = f"{self._host} {os.getpid()} {secrets.token_hex(8)}"
        self._released = threading.Event()
        self._toucher = threading.Thread(target=self._keep_touching, daemon=True)
        self.is_lost = False  # another server took the folder while this one was paused

    def __enter__(self) -> Self:
        self._descriptor = os.open(self._folder / "lock", os.O_RDWR | os.O_CREAT, 0o600)
        try:
            self._take()
        except BaseException:
            os.close(self._descriptor)
            raise
        self._toucher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._released.set()
        self._toucher.join()
        with suppress(OSError):
            if self._owner() == self._mark:
                self._owner_file.unlink()
        os.close(self._descriptor)

    def _take(self) -> None:
        is_alone_here = self._flock()
        if self._owner_file.exists():
            was_here = self._owner().partition(" ")[0] == self._host
            if not (was_here and is_alone_here):
                self._await_silence()
            self._owner_file.unlink(missing_ok=True)
        try:
            with self._owner_file.open("x") as stream:
                stream.write(self._mark)
        except FileExistsError:
            raise self._in_use() from None

    def _flock(self) -> bool:
        """False if the file system has no locks."""
        try:
            fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise self._in_use() from None
        except OSError:
            return False
        return True

    def _await_silence(self) -> None:
        note(f"checking that no server on another machine uses {self._folder}")
        first_touch = last_touch(self._owner_file)
        deadline = time.monotonic() + SILENT_SECONDS
        while time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
            touch = last_touch(self._owner_file)
            if touch is None:
                return
            if touch != first_touch:
                raise self._in_use()

    def _keep_touching(self) -> None:
        while not self._released.wait(_TOUCH_SECONDS):
            if self._owner() not in ("", self._mark):
                self.is_lost = True
                return
            with suppress(OSError):
                os.utime(self._owner_file)

    def _owner(self) -> str:
        with suppress(OSError):
            return self._owner_file.read_text(errors="replace")
        return ""

    def _in_use(self) -> InputError:
        who = ""
        with suppress(ValueError):
            host, pid, _ = self._owner().split()
            who = f" (process {pid} on {host})"
        cure = "stop it first, or choose another folder with --data"
        return InputError(f"a server is already running on {self._folder}{who}; {cure}")
