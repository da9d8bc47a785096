"""A user's algorithm is known by its name and a hash of its files, so an edit reuses no result."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib.util import cache_from_source
from pathlib import Path

from solvers.algorithms.registry import find_built_in
from solvers.errors import AlgorithmError, CutShortError, InputError

_LONGEST_NAME = 80
REVISION_DIGITS = 12


class EditedError(AlgorithmError):
    """The files are no longer those of the revision. That is no fault of a job."""


def checked_name(name: str) -> str:
    built_in = find_built_in(name)
    if built_in and built_in.owns_name:
        raise InputError(f'"{name}" is the name of a built-in algorithm; give yours another')
    if not 0 < len(name) <= _LONGEST_NAME or name != name.strip() or not name.isprintable():
        wanted = f"1 to {_LONGEST_NAME} printable characters"
        raise InputError(f"an algorithm's name must be {wanted}, not {name!r}")
    return name


def revision_of(description: Iterable[str], files: Iterable[Path]) -> str:
    """The same on every machine that has the same files, wherever they are."""
    everything = repr([*description, *map(_content, files)])
    return hashlib.sha256(everything.encode()).hexdigest()[:REVISION_DIGITS]


@contextmanager
def unchanged(
    name: str, revision: str, description: Sequence[str], files: Sequence[Path]
) -> Iterator[None]:
    """What comes of using an algorithm's files counts only if they stayed as they were.

    Code may read them at any moment of a run, so even an edit that was undone spoils that run.
    """

    def check() -> None:
        if revision_of(description, files) != revision:
            raise EditedError(
                f"the files of {name} changed while it was in use; launch again, and restart its "
                "workers. If it writes one of them itself, set its revision in the grid"
            )

    stamps = list(map(_stamp, files))
    check()
    _drop_doubtful_bytecode(files)
    try:
        yield
    finally:
        check()
        if stamps != list(map(_stamp, files)):
            raise CutShortError(f"the files of {name} were written while it ran")


def _drop_doubtful_bytecode(files: Iterable[Path]) -> None:
    """Python trusts bytecode whose source was edited within the same second, to the same size."""
    for file in files:
        with suppress(OSError):
            bytecode = Path(cache_from_source(str(file)))
            if file.suffix == ".py" and bytecode.stat().st_mtime < file.stat().st_ctime + 1:
                bytecode.unlink()


def _stamp(file: Path) -> tuple[int, ...]:
    try:
        status = file.stat()
    except OSError:
        return ()
    return status.st_mtime_ns, status.st_size, status.st_ino


def _content(file: Path) -> str:
    try:
        status = file.stat()
        return _hash(file, status.st_mtime_ns, status.st_ctime_ns, status.st_size)
    except OSError:
        return "missing"


@lru_cache(maxsize=256)
def _hash(file: Path, *_version: int) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
