"""A user's algorithm is known by its name and a hash of its files, so that editing it reuses no result."""

import ast
import hashlib
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib.util import cache_from_source
from itertools import pairwise
from pathlib import Path

from solvers.algorithms.registry import find_built_in
from solvers.errors import InputError
from solvers.model.variant import AlgorithmError, CutShortError

# These differ from machine to machine, and are not the algorithm.
_INTERPRETER = re.compile(r"(python|pypy|perl|ruby)[0-9.]*|(ba|da|z)?sh|env|java|julia|node|dotnet|Rscript|octave|uv")


class EditedError(AlgorithmError):
    """The files are no longer those of the revision. That is no fault of a job."""


def checked_name(name: str) -> str:
    if find_built_in(name):
        raise InputError(f'"{name}" is the name of a built-in algorithm; give yours another')
    if not re.fullmatch(r"\S(.{0,78}\S)?", name) or not name.isprintable():
        raise InputError(f"an algorithm's name must be 1 to 80 printable characters, not {name!r}")
    return name


def revision_of(description: Iterable[str], files: Iterable[Path]) -> str:
    """The same on every machine that has the same files, wherever they are."""
    return hashlib.sha256(repr([*description, *map(_content, files)]).encode()).hexdigest()[:12]


@contextmanager
def unchanged(name: str, revision: str, description: Sequence[str], files: Sequence[Path]) -> Iterator[None]:
    """Around any use of an algorithm's files: what comes of it counts only if they stayed as they were.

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


def command_sources(command: Sequence[str], folder: Path) -> tuple[Path, ...]:
    """The files that a command names, its program unless that is an interpreter, and what its scripts import."""
    files = [folder / argument for argument in command if os.path.isfile(folder / argument)]
    if "/" not in command[0] and not _INTERPRETER.fullmatch(command[0]) and (found := shutil.which(command[0])):
        files.append(Path(found))
    sources = [s for file in files for s in (python_sources(file, file.parent) if file.suffix == ".py" else [file])]
    for module in (folder / name.replace(".", "/") for flag, name in pairwise(command) if flag == "-m"):
        for file in (Path(f"{module}.py"), module / "__main__.py", module / "__init__.py"):
            sources += python_sources(file, folder) if os.path.isfile(file) else []
    return tuple(sources)


def python_sources(file: Path, root: Path) -> list[Path]:
    """The file, and the files below `root` that it imports, directly or not."""
    found, waiting = {file}, [file]
    while waiting:
        for source in _imported(waiting.pop(), root) - found:
            found.add(source)
            waiting.append(source)
    return [file, *sorted(found - {file})]


def _imported(file: Path, root: Path) -> set[Path]:
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return set()
    modules: list[tuple[Path, str]] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            modules += [(root, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.level <= len(file.parents):
            start = file.parents[node.level - 1] if node.level else root
            modules += [(start, f"{node.module or ''}.{alias.name}") for alias in node.names]
    paths = set()
    for folder, dotted in modules:
        for name in filter(None, dotted.split(".")):
            paths |= {folder / f"{name}.py", folder / name / "__init__.py"}
            folder /= name
    return {path for path in paths if path.is_file()}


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
