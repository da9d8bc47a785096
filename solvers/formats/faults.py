"""The errors that readers raise. `files` adds the file's name to them."""

from collections.abc import Iterator
from contextlib import contextmanager

from solvers.errors import InputError

QUOTED_LENGTH = 40  # of a file's text in a message; one line of a file may be megabytes long


class NoInstanceError(InputError):
    """The file is plainly something else, such as a README. In a folder it is skipped."""


class LineError(InputError):
    """A fault at one line of a file."""

    def __init__(self, message: str, line: int | None) -> None:
        super().__init__(message)
        self.line = line


def line_of(error: InputError, default: int | None = None) -> int | None:
    return error.line if isinstance(error, LineError) else default


@contextmanager
def at_line(line: int | None) -> Iterator[None]:
    """Give a line to those errors raised inside that have none of their own."""
    try:
        yield
    except InputError as error:
        raise LineError(str(error), line_of(error, line)) from None


@contextmanager
def in_sheet(title: str) -> Iterator[None]:
    """Start the errors raised inside with the sheet's title. A text file's sheet has none."""
    try:
        yield
    except InputError as error:
        place = f'sheet "{title}": ' if title else ""
        raise LineError(f"{place}{error}", line_of(error)) from None


def quoted(text: str) -> str:
    """The start of a line or a cell, for a message."""
    return f'"{text[:QUOTED_LENGTH]}"'
