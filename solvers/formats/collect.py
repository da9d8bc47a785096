"""Gather a grid's instances from files, folders and globs."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, cast

from solvers.errors import InputError, counted
from solvers.formats.draft import Draft
from solvers.formats.faults import NoInstanceError
from solvers.formats.files import build_instance, read_drafts
from solvers.formats.folders import find_files, is_document, name_below
from solvers.formats.options import ReadingOptions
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
    name: str  # of its instances
    named_by_user: bool
    source: Source


def collect(sources: Sequence[Source], base: Path = Path()) -> list[Instance]:
    """Read all the sources, whose paths start at `base`, or list every damaged file."""
    faults: list[str] = []
    drafts: list[tuple[_File, Draft]] = []
    for file in _with_distinct_names(_files(sources, base)):
        try:
            drafts += [(file, draft) for draft in _read_or_skip(file)]
        except InputError as error:
            faults.append(str(error))

    replacing = _replacing_sources(sources, drafts)
    instances = []
    for file, draft in drafts:
        takes_given = draft.capacity is None or file.source in replacing
        capacity = file.source.capacity if takes_given else draft.capacity
        try:
            instances.append(build_instance(draft, file.path, file.name, capacity))
        except InputError as error:
            faults.append(str(error))

    _refuse_faults(faults)
    if not instances:
        raise InputError(f"no instance found in {', '.join(source.path for source in sources)}")
    _note_differing_capacities(drafts, replacing)
    return instances


def _files(sources: Sequence[Source], base: Path) -> list[_File]:
    """Each file once per capacity, however many sources lead to it."""
    files = {}
    for source in sources:
        for path, name, named_by_user in find_files(source.path, base):
            files[os.path.abspath(path), source.capacity] = _File(path, name, named_by_user, source)
    return list(files.values())


def _with_distinct_names(files: list[_File]) -> list[_File]:
    """If two files share a name, all gain their folders. A file read twice gains its capacity."""
    names = {file.name for file in files}
    named_paths = {(file.name, os.path.abspath(file.path)) for file in files}
    if len(named_paths) > len(names):
        common_folder = os.path.commonpath([path for _, path in named_paths])
        files = [file._replace(name=name_below(common_folder, file.path)) for file in files]
    uses = Counter(file.name for file in files)
    return [_named_with_capacity(file) if uses[file.name] > 1 else file for file in files]


def _named_with_capacity(file: _File) -> _File:
    return file._replace(name=f"{file.name}@{file.source.capacity}")


def _read_or_skip(file: _File) -> list[Draft]:
    """A file that is no instance is skipped with a note, unless the user named it."""
    if not file.named_by_user and is_document(file.path):
        note(f"skipped {file.path}: a document")
        return []
    try:
        return read_drafts(file.path, cast(ReadingOptions, file.source.options))
    except NoInstanceError as error:
        if file.named_by_user:
            raise
        note(f"skipped {error}")
        return []


def _replacing_sources(sources: Sequence[Source], drafts: list[tuple[_File, Draft]]) -> set[Source]:
    """The sources whose capacity replaces those that their files state.

    A capacity is for the files that lack one. Only where none does can it be meant to replace
    theirs. Sources that all give the same capacity, as `--capacity` makes them, are judged
    together. Otherwise each is judged by itself.
    """
    lacking = {file.source for file, draft in drafts if draft.capacity is None}
    judged_together = len({source.capacity for source in sources}) == 1
    if lacking and judged_together:
        return set()
    return {source for source in sources if source.capacity is not None} - lacking


def _refuse_faults(faults: list[str]) -> None:
    if len(faults) == 1:
        raise InputError(faults[0])
    if faults:
        raise InputError("\n  ".join([f"{len(faults)} instances cannot be read:", *faults]))


def _note_differing_capacities(drafts: list[tuple[_File, Draft]], replacing: set[Source]) -> None:
    """Where a source and its files disagree on the capacity, say which one counted."""
    outcomes: Counter[str] = Counter()
    for file, draft in drafts:
        given = file.source.capacity
        if given is None or draft.capacity in (None, given):
            continue
        if file.source in replacing:
            outcomes[f"the capacity {given} replaces the file's own"] += 1
        else:
            outcomes[f"the capacity {given} is only for files that state none, not"] += 1
    for outcome, instances in outcomes.items():
        note(f"{outcome} for {counted(instances, 'instance')}")
