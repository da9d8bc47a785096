"""From one file to its drafts, and on to instances. Errors and notes gain the file's name here."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from solvers.errors import InputError, unknown
from solvers.formats.draft import Draft
from solvers.formats.faults import NoInstanceError, line_of
from solvers.formats.layout import Layout
from solvers.formats.options import ReadingOptions
from solvers.formats.oversized import OversizedPart, fitted, left_out_text
from solvers.formats.sheet.cells import Sheet
from solvers.formats.tool_facts import ToolFacts
from solvers.model.instance import Instance
from solvers.model.objective import FEWEST_SWITCHES, objective_of
from solvers.notes import note

MAX_FILE_MIB = 256

_MAX_FILE_BYTES = MAX_FILE_MIB * 2**20


class Reading(NamedTuple):
    """An instance, and how it came from its file."""

    instance: Instance
    layout: Layout | None
    skipped: list[OversizedPart]
    tool_facts: ToolFacts  # also of tools that the instance does not have


def read_drafts(file: Path, options: ReadingOptions) -> list[Draft]:
    """What the file says, before a capacity is settled."""
    # The readers are slow to import, and most commands and all workers read no file.
    from solvers.formats.registry import parse
    from solvers.formats.sheet.side_file import visible_sheets
    from solvers.formats.tool_table.reader import with_tool_table

    with in_file(str(file)):
        drafts = _chosen(parse(read_bytes(file), options), options.get("problem"))
    if (catalogue := options.get("tool_sets")) is not None:
        path = Path(os.path.expanduser(catalogue))
        with _in_side_file(f"the tool sets in {path}"):
            sheets = visible_sheets(read_bytes(path), options.get("encoding"))
        drafts = [_with_tool_sets(draft, file, sheets, path) for draft in drafts]
    if (tool_table := options.get("tool_table")) is not None:
        path = Path(os.path.expanduser(tool_table))
        with _in_side_file(f"the tool table {path}"):
            sheets = visible_sheets(read_bytes(path), options.get("encoding"))
            drafts = [with_tool_table(draft, sheets, str(path)) for draft in drafts]
    return drafts


def readings(file: Path, drafts: list[Draft], options: ReadingOptions) -> list[Reading]:
    """The instances of a file by itself, where a capacity that is given replaces the file's."""
    tell_notes(file, drafts)
    given = options.get("capacity")
    stated = drafts[0].capacity
    if given is not None and stated not in (None, given):
        note(f"{file}: the capacity {given} replaces the file's {stated}")
    return [built(draft, file, file.name, given or draft.capacity, options) for draft in drafts]


def tell_notes(file: Path, drafts: list[Draft]) -> None:
    for draft in drafts:
        for message in draft.notes:
            note(f"{labelled(str(file), draft)}: {message}")


def built(
    draft: Draft, file: Path, name: str, capacity: int | None, options: ReadingOptions
) -> Reading:
    """The draft as an instance."""
    place = labelled(str(file), draft)
    with in_file(place):
        draft, skipped = fitted(draft, capacity, skip=options.get("skip_oversized", False))
        objective = objective_of(options) or FEWEST_SWITCHES
        instance = draft.build(labelled(name, draft), capacity, objective)
    if skipped:
        note(f"{place}: {left_out_text(skipped, instance.capacity)}")
    return Reading(instance, draft.layout, skipped, draft.tool_facts)


def labelled(name: str, draft: Draft) -> str:
    """One of several instances in a file is named `name#label`."""
    # A file's name may hold bytes that are not UTF-8, which no store would take.
    storable_name = os.fsencode(name).decode(errors="replace")
    return f"{storable_name}#{draft.label}" if draft.label else storable_name


def _chosen(drafts: list[Draft], problem: str | int | None) -> list[Draft]:
    by_label = {draft.label: draft for draft in drafts if draft.label}
    is_chosen_sheet = problem in by_label and drafts[0].layout is not None
    if len(drafts) == 1 and problem in (None, "1") and not is_chosen_sheet:
        drafts[0].label = ""  # there is nothing to tell it from
        return drafts
    if problem is None:
        return drafts
    if not by_label:
        raise InputError(f'unknown problem "{problem}"; the file holds only one instance')
    if problem not in by_label:
        raise InputError(unknown("problem", str(problem), by_label))
    return [by_label[str(problem)]]


def _with_tool_sets(draft: Draft, file: Path, sheets: list[Sheet], path: Path) -> Draft:
    from solvers.formats.tool_sets.catalogue import read_catalogue
    from solvers.formats.tool_sets.expansion import expanded, named_sets

    place = labelled(str(file), draft)
    with in_file(place):
        wanted = named_sets(draft)
    with _in_side_file(f"the tool sets in {path}"):
        catalogue = read_catalogue(sheets, wanted)
    with in_file(place):
        return expanded(draft, catalogue, str(path))


def read_bytes(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            _check_file_size(os.fstat(stream.fileno()).st_size)
            data = stream.read(_MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    except UnicodeEncodeError:
        raise InputError("cannot be read: no file can have this name") from None
    _check_file_size(len(data))  # a pipe does not know its size in advance
    return data


def _check_file_size(size: int) -> None:
    if size > _MAX_FILE_BYTES:
        raise InputError(f"the file is past the limit of {MAX_FILE_MIB} MiB")


@contextmanager
def in_file(name: str) -> Iterator[None]:
    """Start the errors raised inside with the file's name, and with their line if they have one."""
    try:
        yield
    except InputError as error:
        line = line_of(error)
        place = f"{name}, line {line}" if line else name
        kind = NoInstanceError if isinstance(error, NoInstanceError) else InputError
        raise kind(f"{place}: {error}") from None


@contextmanager
def _in_side_file(name: str) -> Iterator[None]:
    """A side file in no known format is an error, not a reason to skip the instance."""
    try:
        with in_file(name):
            yield
    except NoInstanceError as error:
        raise InputError(str(error)) from None
