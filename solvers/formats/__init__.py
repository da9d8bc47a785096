"""Instance files. The format is told from the content."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Unpack

from solvers.errors import InputError, counted
from solvers.formats.draft import Draft, LineError, NoInstanceError
from solvers.formats.json_file import read_json
from solvers.formats.matrix import read_matrix, read_problems
from solvers.formats.minizinc import read_minizinc
from solvers.formats.options import ReadingOptions, Rows
from solvers.formats.sheet.delimited import read_with_headings, read_without_headings
from solvers.formats.sheet.workbook import read_workbook
from solvers.formats.text import decode, foreign_line
from solvers.formats.tool_lists import read_tool_lists
from solvers.kinds import AnyPath, FilePath
from solvers.model.instance import Instance
from solvers.notes import note
from solvers.options import checked_options

MAX_FILE_BYTES = 256 << 20

# Tried in turn. Each returns None for text that is not in its format.
_READERS: tuple[Callable[[str, Rows | None], list[Draft] | None], ...] = (
    read_json,
    read_minizinc,
    read_problems,
    read_tool_lists,
    read_with_headings,
    read_matrix,
    read_without_headings,
)
_DOCUMENT = re.compile(r"(readme|licen[cs]e|changelog)([._-].*)?|.*\.(md|rst|pdf|py|toml|html?)", re.IGNORECASE)


def read_instances(path: AnyPath, **options: Unpack[ReadingOptions]) -> list[Instance]:
    """Read every instance in a file. The options are those of `tlp-exp solve`."""
    file = Path(FilePath().checked("the instance file", path))
    checked = checked_options(ReadingOptions, options)
    capacity = checked.get("capacity")
    drafts = read_drafts(file, checked.get("rows"), checked.get("encoding"))
    if capacity is not None and drafts[0].capacity not in (None, capacity):
        note(f"{file}: the capacity {capacity} replaces the file's {drafts[0].capacity}")
    return [build(draft, file, file.name, capacity or draft.capacity) for draft in drafts]


def read_instance(path: AnyPath, **options: Unpack[ReadingOptions]) -> Instance:
    """Read a file that holds one instance."""
    instances = read_instances(path, **options)
    if len(instances) > 1:
        raise InputError(f"{path} holds {counted(len(instances), 'instance')}; use read_instances")
    return instances[0]


def read_drafts(file: Path, rows: Rows | None, encoding: str | None) -> list[Draft]:
    """What the file says, before a capacity is settled."""
    with _located(file):
        try:
            with file.open("rb") as stream:
                too_large = os.fstat(stream.fileno()).st_size > MAX_FILE_BYTES
                data = b"" if too_large else stream.read(MAX_FILE_BYTES + 1)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        if too_large or len(data) > MAX_FILE_BYTES:
            raise InputError(f"the file is past the limit of {MAX_FILE_BYTES >> 20} MiB")
        drafts = parse(data, rows, encoding)
    for draft in drafts:
        draft.label = draft.label if len(drafts) > 1 else ""
        for message in draft.notes:
            note(f"{file}: {message}")
    return drafts


def is_document(file: Path) -> bool:
    """Whether its name shows that a file in a folder is no instance, even if it quotes one."""
    return bool(_DOCUMENT.fullmatch(file.name))


def parse(data: bytes, rows: Rows | None = None, encoding: str | None = None) -> list[Draft]:
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(data, rows)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise NoInstanceError("an old or password-protected Office file; save it as xlsx or CSV")
    text, assumed = decode(data, encoding)
    if not text.strip():
        raise InputError("the file is empty")
    drafts = next(filter(None, (read(text, rows) for read in _READERS)))
    if assumed and not "".join([*(drafts[0].part_names or ()), *(drafts[0].tool_names or ())]).isascii():
        if line := foreign_line(data):
            raise LineError("not Unicode or Western text; name the code page with --encoding (cp1251, gbk, ...)", line)
        drafts[0].notes.append(assumed)
    return drafts


def build(draft: Draft, file: Path, name: str, capacity: int | None) -> Instance:
    """The draft as an instance. One of several in a file is named `name#label`."""
    suffix = f"#{draft.label}" if draft.label else ""
    with _located(f"{file}{suffix}"):
        return draft.build(os.fsencode(name).decode(errors="replace") + suffix, capacity)


@contextmanager
def _located(file: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        line = getattr(error, "line", None)
        kind = NoInstanceError if isinstance(error, NoInstanceError) else InputError
        raise kind(f"{file}{f', line {line}' if line else ''}: {error}") from None
