"""Gather instances from files, folders and globs."""

import glob
import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from solvers.errors import InputError, counted
from solvers.formats import build, is_document, read_drafts
from solvers.formats.draft import Draft, NoInstanceError
from solvers.model.instance import Instance
from solvers.notes import note


@dataclass(frozen=True, eq=False)
class Source:
    """A file, folder or glob, and how to read its files."""

    path: str
    options: Mapping[str, Any] = field(default_factory=dict)  # checked `ReadingOptions`

    @property
    def capacity(self) -> int | None:
        return self.options.get("capacity")


class _File(NamedTuple):
    path: Path
    name: str
    source: Source
    named: bool  # by the user, rather than found


def collect(sources: Sequence[Source], base: Path = Path()) -> list[Instance]:
    """Read all the sources, whose paths start at `base`, or list every damaged file."""
    faults: list[str] = []
    drafts: list[tuple[_File, Draft]] = []
    for file in _distinct([file for source in sources for file in _files(source, base)]):
        try:
            if not file.named and is_document(file.path):
                raise NoInstanceError(f"{file.path}: a document")
            drafts += [(file, draft) for draft in read_drafts(file.path, file.source.options.get("rows"), file.source.options.get("encoding"))]
        except InputError as error:
            if isinstance(error, NoInstanceError) and not file.named:
                note(f"skipped {error}")
            else:
                faults.append(str(error))

    # A capacity is for the files that lack one. Only where none does can it be meant to replace theirs.
    # Sources with different capacities are each taken by themselves.
    lacking = {file.source for file, draft in drafts if draft.capacity is None}
    if lacking and len({source.capacity for source in sources}) == 1:
        lacking = set(sources)
    instances, differing = [], Counter[tuple[int, bool]]()
    for file, draft in drafts:
        given = file.source.capacity
        if given is not None and draft.capacity not in (None, given):
            differing[given, file.source in lacking] += 1
        keep = given is None or (draft.capacity is not None and file.source in lacking)
        try:
            instances.append(build(draft, file.path, file.name, draft.capacity if keep else given))
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError(
            "\n  ".join([f"{len(faults)} instances cannot be read:", *faults]) if faults[1:] else faults[0]
        )
    if not instances:
        raise InputError(f"no instance found in {', '.join(source.path for source in sources)}")
    for (given, kept), number in differing.items():
        effect = "is only for files that state none, not" if kept else "replaces the file's own"
        note(f"the capacity {given} {effect} for {counted(number, 'instance')}")
    return instances


def _files(source: Source, base: Path) -> Iterator[_File]:
    path = base / os.path.expanduser(source.path)
    if os.path.isdir(path):
        yield from (_File(file, file.relative_to(path).as_posix(), source, False) for file in _walk(path))
    elif os.path.lexists(path):
        yield _File(path, path.name, source, True)
    else:
        matches = sorted(glob.glob(os.path.expanduser(source.path), root_dir=base, recursive=True))
        if not matches:
            raise InputError(f"{path}: no such file or folder")
        fixed = Path(os.path.expanduser(source.path))
        while any(sign in str(fixed) for sign in "*?["):
            fixed = fixed.parent
        for match in (base / match for match in matches):
            for file in _walk(match) if match.is_dir() else [match]:
                yield _File(file, Path(os.path.relpath(file, base / fixed)).as_posix(), source, False)


def _walk(folder: Path) -> Iterator[Path]:
    """The files below a folder, without hidden ones and the lock files of office programs."""

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}")

    seen = set()
    for parent, folders, files in os.walk(folder, onerror=refuse, followlinks=True):
        seen.add(os.path.realpath(parent))
        folders[:] = sorted(
            name
            for name in folders
            if not name.startswith((".", "__")) and os.path.realpath(os.path.join(parent, name)) not in seen
        )
        paths = (Path(parent, name) for name in sorted(files) if not name.startswith((".", "~$")))
        yield from (path for path in paths if path.is_file() or not path.exists())


def _distinct(files: list[_File]) -> list[_File]:
    """Each file once per capacity, under a name of its own: equal names gain their folders."""
    files = list({(os.path.abspath(file.path), file.source.capacity): file for file in files}.values())
    places: dict[str, set[str]] = {}
    for file in files:
        places.setdefault(file.name, set()).add(os.path.abspath(file.path))
    clashing = [path for paths in places.values() if len(paths) > 1 for path in paths]
    if clashing:
        root = os.path.commonpath([os.path.abspath(file.path) for file in files])
        files = [file._replace(name=Path(os.path.relpath(file.path, root)).as_posix()) for file in files]
    uses = Counter(file.name for file in files)
    return [
        file._replace(name=f"{file.name}@{file.source.capacity}") if uses[file.name] > 1 else file for file in files
    ]
