"""The list of formats, and the choice among them.

To add a format, write a module with a `Reader` and give that a line in `_READERS`.
"""

from collections.abc import Callable
from typing import TypeAlias

from solvers.errors import InputError
from solvers.formats.draft import Draft
from solvers.formats.faults import NoInstanceError
from solvers.formats.json_file import read_json
from solvers.formats.matrix import read_matrix
from solvers.formats.minizinc import read_minizinc
from solvers.formats.options import ReadingOptions
from solvers.formats.problems import read_problems
from solvers.formats.sheet.books.load import OLD_OFFICE_START, ZIP_START
from solvers.formats.sheet.delimited import read_with_headings, read_without_headings
from solvers.formats.sheet.workbook import read_workbook
from solvers.formats.text import ASSUMED_ENCODING_NOTE, check_western, decode
from solvers.formats.tool_lists import read_tool_lists

# Returns a draft for each instance in the text, or None if the text is in another format.
# It raises an InputError only for text that is in its format but damaged.
Reader: TypeAlias = Callable[[str, ReadingOptions], list[Draft] | None]

# Each knows its format by a syntax of its own. They are tried in turn.
_READERS: tuple[Reader, ...] = (
    read_json,
    read_minizinc,
    read_problems,
    read_tool_lists,
)

# These would claim almost any table or rows of numbers, so they wait until all others have passed.
_CATCH_ALL_READERS: tuple[Reader, ...] = (read_with_headings, read_matrix, read_without_headings)

# Formats that are not text, by the bytes that their files start with.
_BINARY_READERS: dict[bytes, Callable[[bytes, ReadingOptions], list[Draft]]] = {
    ZIP_START: read_workbook,
    OLD_OFFICE_START: read_workbook,
}


def parse(data: bytes, options: ReadingOptions) -> list[Draft]:
    """A draft for each instance in a file's bytes. There is at least one."""
    for start, read in _BINARY_READERS.items():
        if data.startswith(start):
            return read(data, options)
    text, encoding_assumed = decode(data, options.get("encoding"))
    drafts = _parse_text(text, options)
    # A wrong encoding does no harm in a title or a remark, only in a name.
    if encoding_assumed and not _has_ascii_names(drafts[0]):
        check_western(data)
        drafts[0].notes.append(ASSUMED_ENCODING_NOTE)
    return drafts


def _parse_text(text: str, options: ReadingOptions) -> list[Draft]:
    if not text.strip():
        raise InputError("the file is empty")
    for read in (*_READERS, *_CATCH_ALL_READERS):
        if drafts := read(text, options):
            return drafts
    raise NoInstanceError("not a format that can be read")


def _has_ascii_names(draft: Draft) -> bool:
    names = [*(draft.part_names or ()), *(draft.tool_names or ())]
    return all(name.isascii() for name in names)
