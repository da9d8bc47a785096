"""What every reader returns and raises, and the reading of 0/1 matrices that they share."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Self

from solvers.errors import InputError, counted
from solvers.formats.options import Rows
from solvers.model.instance import (
    MAX_PARTS,
    MAX_TOOLS,
    Instance,
    PartError,
    check_size,
    tool_numbers,
)

_WHOLE = re.compile(r"\+?([0-9]{1,30})(?:[.,]0+)?(?:[eE]\+?0+)?")
_MARKS = dict.fromkeys(["1", "x", "×", "✓", "✔", "y", "yes", "true"], True)
_MARKS |= dict.fromkeys(["0", "", "-", "–", "n", "no", "false"], False)


class NoInstanceError(InputError):
    """The file is plainly something else, such as a README."""


class LineError(InputError):
    """A fault at one line of a file."""

    def __init__(self, message: str, line: int | None) -> None:
        super().__init__(message)
        self.line = line


@contextmanager
def at_line(line: int | None) -> Iterator[None]:
    """Give a line to the errors raised inside."""
    try:
        yield
    except InputError as error:
        raise LineError(str(error), getattr(error, "line", line)) from None


@dataclass
class Draft:
    """An instance as its file gives it, perhaps without a capacity."""

    needs: Sequence[Sequence[int]]
    tools: int
    capacity: int | None = None
    part_names: Sequence[str] | None = None
    tool_names: Sequence[str] | None = None
    lines: Sequence[int] | None = None  # of each part, where a part has a line
    label: str = ""  # tells a file's instances apart
    notes: list[str] = field(default_factory=list)

    @classmethod
    def from_names(
        cls, needs: Mapping[str, Sequence[str]], lines: Sequence[int] | None = None, unused: Iterable[str] = ()
    ) -> Self:
        numbers = tool_numbers([*needs.values(), unused])
        check_size(len(needs), len(numbers))
        sets = [[numbers[tool] for tool in tools] for tools in needs.values()]
        return cls(sets, len(numbers), None, list(needs), list(numbers), lines)

    def build(self, name: str, capacity: int | None) -> Instance:
        if capacity is None:
            raise InputError("the file does not say how many tools the magazine holds; give --capacity")
        names = self.part_names, self.tool_names
        try:
            return Instance(self.needs, capacity, tools=self.tools, name=name, part_names=names[0], tool_names=names[1])
        except PartError as error:
            raise LineError(str(error), self.lines[error.part] if self.lines else None) from None


def whole(text: str) -> int | None:
    """The whole number that a cell spells, such as `1`, `1.0` or `1,0`."""
    match = _WHOLE.fullmatch(text)
    return int(match[1]) if match else None


def mark(text: str) -> bool | None:
    """Whether a cell marks a need; None if it is no mark at all."""
    found = _MARKS.get(text.lower())
    return found if found is not None else {0: False, 1: True, None: None}.get(whole(text))


def marked_columns(cells: Sequence[str], line: int | None) -> list[int]:
    """The columns that a matrix's row marks."""
    meanings = {cell: mark(cell) for cell in dict.fromkeys(cells)}
    for cell, meaning in meanings.items():
        if meaning is None:
            raise LineError(f'expected 0 or 1 (or an x or nothing), found "{cell[:40]}"', line)
    return [column for column, cell in enumerate(cells) if meanings[cell]]


def matrix_draft(
    table: Sequence[tuple[int | None, Sequence[str]]],
    rows: Rows | None,
    *,
    parts: int | None = None,
    tools: int | None = None,
    capacity: int | None = None,
) -> Draft:
    """Read (line, cells) rows of marks. The stated sizes say what a row is if they can, and otherwise `rows`."""
    height, width = len(table), len(table[0][1]) if table else 0
    if max(height, width) > max(MAX_PARTS, MAX_TOOLS):
        raise InputError(f"a matrix of {height:,} × {width:,} is past the limit of {MAX_PARTS:,} parts or tools")
    for line, cells in table:
        if len(cells) != width:
            raise LineError(f"{counted(len(cells), 'value')} in this row, but {width} in the first", line)
    marked = [marked_columns(cells, line) for line, cells in table]
    shapes: dict[Rows, tuple[int, int]] = {"parts": (height, width), "tools": (width, height)}
    fitting = [kind for kind, (n, m) in shapes.items() if parts in (None, n) and tools in (None, m)]
    if not fitting:
        stated = " and ".join(counted(size, noun) for size, noun in ((parts, "part"), (tools, "tool")) if size)
        raise InputError(f"the file announces {stated or 'nothing'}, but its matrix is {height} × {width}")
    rows = fitting[0] if len(fitting) == 1 else rows
    if rows is None:
        also = " and --capacity" if capacity is None else ""
        raise InputError(f"cannot tell whether the rows are parts or tools; give --rows parts|tools{also}")
    check_size(*shapes[rows])
    if rows == "parts":
        return Draft(marked, width, capacity, lines=[line for line, _ in table if line])
    needs: list[list[int]] = [[] for _ in range(width)]
    for tool, users in enumerate(marked):
        for part in users:
            needs[part].append(tool)
    return Draft(needs, height, capacity)
