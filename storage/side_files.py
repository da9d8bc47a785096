"""The files that SQLite keeps beside a store, mended when it could not use them.

A -wal file holds commits and a -journal file undoes half a commit, so their content is always kept.
A -shm file is only an index. SQLite itself copes with any content, but not with a file that it may
not open. Every `file` here is the store's real path, since that is where SQLite puts them.
"""

import fcntl
import os
import secrets
import shutil
import stat
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from solvers.notes import note
from storage import file_systems
from storage.errors import ServiceError

_SUFFIXES = ("-wal", "-shm", "-journal")
_READ_WRITE = os.R_OK | os.W_OK
_LOCK_ATTEMPTS = 20  # enough to outwait another process that is mending
_LOCK_PAUSE_SECONDS = 0.05
_OWNER_READ_WRITE = stat.S_IRUSR | stat.S_IWUSR
_ALL_READ_WRITE = 0o666

# From sqlite.org/fileformat.html: the bytes that SQLite locks, and the header's mark of WAL mode.
_LOCK_START, _LOCK_LENGTH = 0x40000000, 512
_MODE_OFFSET, _WAL_MODE = 18, b"\x02"


def is_writable(file: Path) -> bool:
    return os.access(file, os.W_OK) and os.access(file.parent, os.W_OK)


def mend(file: Path) -> None:
    """Do what is safe. If a side file is still in the way, SQLite fails and `obstacle` names it."""
    if wal_has_content(file) and not os.path.exists(file):
        _keep_orphaned_wal(file)
    if os.path.exists(file) and not is_writable(file):
        return
    for side in _unusable(file):
        with suppress(OSError), _unused(file):
            if side in _unusable(file):  # another process may have been first
                _mend_one(side)


def obstacle(file: Path) -> str | None:
    """A side file that SQLite cannot use, and the cure."""
    for side in _unusable(file):
        if not os.path.isfile(side):
            return f"{side} is in the way, and is not a file; move it elsewhere"
        problem = f"{side} belongs to user {os.lstat(side).st_uid}, and you may not change it"
        if _holds_no_results(side):
            return f"{problem}. It holds no results: have it deleted while nothing uses the store"
        cure = "have its owner run chmod a+rw on it"
        return f"{problem}. Do not delete it, for it may hold results: {cure}"
    return None


def wal_has_content(file: Path) -> bool:
    return _size(Path(f"{file}-wal")) > 0


def must_read_unlocked(file: Path) -> bool:
    """Whether a store that we may not write is in WAL mode, with no side files to share.

    To lock it SQLite would make them, and either fail or leave them in the way of its owner.
    """
    shared = [f"{file}-wal", f"{file}-shm"]
    is_shared = all(os.path.isfile(side) and os.access(side, os.R_OK) for side in shared)
    if is_shared and file_systems.is_local(file):
        # Without opening the file: closing it would drop the locks of our other threads' reads.
        return False
    try:
        with file.open("rb") as stream:
            stream.seek(_MODE_OFFSET)
            if stream.read(1) != _WAL_MODE:
                return False
    except OSError:
        return False
    if is_shared:
        return wal_has_content(file) and not _may_delete(file)
    return not (wal_has_content(file) and _may_delete(file))


@contextmanager
def unchanged_unless_locked(file: Path, name: str) -> Iterator[None]:
    """Around a read of a store that we may not write, whose owner may start writing meanwhile."""
    before = _modified(file) if must_read_unlocked(file) else None
    yield
    if before is not None and _modified(file) != before:
        raise ServiceError(f"the store {name} changed while it was being read; try again")


def _may_delete(file: Path) -> bool:
    """If so, a reader without locks could tidy away a -wal file that a writer has begun to use."""
    return os.access(file.parent, os.W_OK)


def _unusable(file: Path) -> list[Path]:
    found = []
    for side in (Path(f"{file}{suffix}") for suffix in _SUFFIXES):
        with suppress(OSError):  # a live store's side files come and go
            is_usable = stat.S_ISREG(side.lstat().st_mode) and os.access(side, _READ_WRITE)
            if not is_usable and os.path.lexists(side):
                found.append(side)
    return found


@contextmanager
def _unused(file: Path) -> Iterator[None]:
    """Hold SQLite's own exclusive lock. No connection in WAL mode is open meanwhile."""
    with file.open("ab") as stream:
        for attempts_left in reversed(range(_LOCK_ATTEMPTS)):
            try:
                fcntl.lockf(stream, fcntl.LOCK_EX | fcntl.LOCK_NB, _LOCK_LENGTH, _LOCK_START)
                break
            except (BlockingIOError, PermissionError):
                if not attempts_left:
                    raise
                time.sleep(_LOCK_PAUSE_SECONDS)
        yield


def _mend_one(side: Path) -> None:
    if not side.is_file():
        aside = side.rename(f"{side}.aside-{secrets.token_hex(4)}")
        note(f"{side} was in SQLite's way, and is now {aside}")
    elif _holds_no_results(side):
        side.unlink()
    elif side.lstat().st_uid == os.geteuid() and not side.is_symlink():
        side.chmod(side.stat().st_mode | _OWNER_READ_WRITE)
    else:
        _replace_with_own_copy(side)


def _replace_with_own_copy(side: Path) -> None:
    handle, copy = tempfile.mkstemp(dir=side.parent, prefix=".tlp-copy-")
    try:
        with open(handle, "wb") as target, side.open("rb") as source:
            shutil.copyfileobj(source, target)
            os.fchmod(handle, (side.stat().st_mode & _ALL_READ_WRITE) | _OWNER_READ_WRITE)
            target.flush()
            os.fsync(handle)
        os.replace(copy, side)
    finally:
        Path(copy).unlink(missing_ok=True)


def _keep_orphaned_wal(file: Path) -> None:
    """SQLite deletes it when it makes a new store, but the old one may only have been moved."""
    wal, aside = f"{file}-wal", f"{file}-wal.aside-{secrets.token_hex(4)}"
    with suppress(OSError):
        if os.access(wal, _READ_WRITE):
            shutil.copyfile(wal, aside)  # renaming could rob a process that is making the store now
        else:
            os.rename(wal, aside)
        note(f"{wal} has lost its store and may hold its last results; it is kept as {aside}")


def _holds_no_results(side: Path) -> bool:
    return side.name.endswith("-shm") or not _size(side)


def _size(side: Path) -> int:
    with suppress(OSError):
        return side.stat().st_size if side.is_file() else 0
    return 0


def _modified(file: Path) -> int | None:
    with suppress(OSError):
        return file.stat().st_mtime_ns
    return None
