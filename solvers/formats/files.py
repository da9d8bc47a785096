"""From one file to its drafts, and on to instances. Errors and notes gain the file's name here."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from solvers.errors import InputError
from solvers.formats.draft import Draft
from solvers.formats.faults import NoInstanceError, line_of
from solvers.formats.options import ReadingOptions
from solvers.formats.registry import parse
from solvers.model.instance import Instance
from solvers.notes import note

MAX_FILE_MIB = 256

_MAX_FILE_BYTES = MAX_FILE_MIB * 2**20


def read_drafts(file: Path, options: ReadingOptions) -> list[Draft]:
    """What the file says, before a capacity is settled."""
    with _in_file(str(file)):
        drafts = parse(_read_bytes(file), options)
    if len(drafts) == 1:
        drafts[0].label = ""  # there is nothing to tell it from
    for draft in drafts:
        for message in draft.notes:
            note(f"{file}: {message}")
    return drafts


def build_instance(draft: Draft, file: Path, name: str, capacity: int | None) -> Instance:
    """The draft as an instance. One of several in a file is named `name#label`."""
    suffix = f"#{draft.label}" if draft.label else ""
    # A file's name may hold bytes that are not UTF-8, which no store would take.
    storable_name = os.fsencode(name).decode(errors="replace")
    with _in_file(f"{file}{suffix}"):
        return draft.build(storable_name + suffix, capacity)


def _read_bytes(file: Path) -> bytes:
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
def _in_file(name: str) -> Iterator[None]:
    """Start the errors raised inside with the file's name, and with their line if they have one."""
    try:
        yield
    except InputError as error:
        line = line_of(error)
        place = f"{name}, line {line}" if line else name
        kind = NoInstanceError if isinstance(error, NoInstanceError) else InputError
        raise kind(f"{place}: {error}") from None
