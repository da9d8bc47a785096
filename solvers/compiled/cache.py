"""Machine code on disk. Whatever is wrong with the cache costs a compilation, and never a run.

An entry is one file: a checksum, then the code. Damaged code could crash the process or count
wrongly, so nothing is handed out unchecked. Entries go to the user's cache folder or, failing
that, to a temporary one.
"""

import hashlib
import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from solvers.compiled.turns import turn_to_make
from solvers.notes import note

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_COMPILING = "compiling the algorithms for this CPU"


class Cache:
    """The entries under one key, which stands for all that the code depends on."""

    def __init__(self, key: str) -> None:
        self._key = key
        self._announced = False
        self._complained = False

    def read(self, name: str) -> bytes | None:
        for folder in self._folders():
            with suppress(OSError):
                return self._checked(folder / name)
        return None

    def announce(self, name: str) -> Path | None:
        """Say once that entries must be compiled, and why. Returns the folder for this one."""
        folder = self._prepare(name)
        if not (self._announced or self._complained):
            note(f"{_COMPILING}; this happens once")
            self._announced = True
        return folder

    @contextmanager
    def making(self, name: str, folder: Path | None) -> Iterator[None]:
        """Around compiling an entry: wait for any process that is at it already."""
        if folder is None:
            yield
            return
        with turn_to_make(folder / name, lambda: self.read(name) is not None):
            yield

    def write(self, name: str, code: bytes) -> None:
        for folder in self._folders():
            try:
                _make_private(folder)  # it may have been deleted meanwhile
                _replace(folder / name, self._checksum(name, code) + code)
                return
            except OSError as error:
                self._complain(folder, error)

    def _folders(self) -> Iterator[Path]:
        chosen = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
        yield Path(chosen or os.path.expanduser("~/.cache"), "tlp-exp", self._key)
        try:
            temporary = tempfile.gettempdir()
        except OSError:  # none is writable
            return
        yield Path(temporary, f"tlp-exp-cache-{_user()}", self._key)

    def _prepare(self, name: str) -> Path | None:
        """The first folder that takes a new file. Notes any fault of a folder or of the entry."""
        for folder in self._folders():
            try:
                _make_private(folder)
                with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
                    probe.write(b"A full disk may still take an empty file.")
            except OSError as error:
                self._complain(folder, error)
                continue
            try:
                self._checked(folder / name)
            except FileNotFoundError:
                pass
            except OSError as error:
                self._complain(folder, error)
            return folder
        return None

    def _checked(self, file: Path) -> bytes:
        with open(file, "rb", opener=_open_without_waiting) as opened:
            status = os.fstat(opened.fileno())
            _require_ours(status)
            content = opened.read() if stat.S_ISREG(status.st_mode) else b""
        checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if checksum != self._checksum(file.name, code):
            raise OSError("a file is damaged")
        return code

    def _checksum(self, name: str, code: bytes) -> bytes:
        """It covers the name too, since sound code under another name is as bad as damaged code."""
        return hashlib.sha256(f"{self._key}/{name}".encode() + code).digest()

    def _complain(self, folder: Path, error: OSError) -> None:
        if not self._complained:
            reason = error.strerror or error
            note(f"cannot use the cache in {folder} ({reason}); {_COMPILING} again")
            self._complained = True


def _user() -> int | None:
    return os.geteuid() if hasattr(os, "geteuid") else None


def _require_ours(status: os.stat_result) -> None:
    """The cache holds machine code, so another user's is not to be trusted."""
    if _user() not in (None, status.st_uid):
        raise OSError("it holds another user's files")


def _make_private(folder: Path) -> None:
    for level in (folder.parent, folder):
        level.mkdir(mode=0o700, parents=True, exist_ok=True)
        _require_ours(level.stat())


def _open_without_waiting(path: str, flags: int) -> int:
    """Opening a named pipe would wait for a writer."""
    return os.open(path, flags | getattr(os, "O_NONBLOCK", 0))


def _replace(file: Path, content: bytes) -> None:
    """Readers see the old file or the new one, whole."""
    descriptor, draft = tempfile.mkstemp(dir=file.parent, suffix=".draft")
    try:
        with open(descriptor, "wb") as opened:
            opened.write(content)
        if file.is_dir():
            shutil.rmtree(file, ignore_errors=True)
        os.replace(draft, file)
    finally:
        Path(draft).unlink(missing_ok=True)
