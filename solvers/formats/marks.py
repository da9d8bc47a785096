"""Matrices of marks, which most formats hold. A mark says whether a part needs a tool."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from solvers.errors import InputError, counted
from solvers.formats.draft import Draft
from solvers.formats.faults import LineError, quoted
from solvers.formats.options import Rows
from solvers.model.instance import MAX_PARTS, MAX_TOOLS, check_size

MatrixRow: TypeAlias = tuple[int | None, Sequence[str]]  # its line, if that is known, and its cells

# As a spreadsheet may export it: 1, +1, 1.0, 1,0 or 1E+00.
_WHOLE_NUMBER = re.compile(r"\+?([0-9]{1,30})(?:[.,]0+)?(?:[eE]\+?0+)?")
_NEEDED = frozenset(["1", "x", "×", "✓", "✔", "y", "yes", "true"])
_NOT_NEEDED = frozenset(["0", "", "-", "–", "n", "no", "false"])


def whole(text: str) -> int | None:
    """The whole number that a cell spells, or None."""
    match = _WHOLE_NUMBER.fullmatch(text)
    return int(match[1]) if match else None


def mark(text: str) -> bool | None:
    """Whether a cell marks a need; None if it is no mark at all."""
    word = text.lower()
    if word in _NEEDED:
        return True
    if word in _NOT_NEEDED:
        return False
    number = whole(text)
    return bool(number) if number in (0, 1) else None


def check_stated_sizes(parts: int | None, tools: int | None) -> None:
    """Before a matrix is read. A size that the file does not state passes."""
    check_size(1 if parts is None else parts, tools or 0)


def matrix_draft(
    table: Sequence[MatrixRow],
    rows: Rows | None,
    *,
    parts: int | None = None,
    tools: int | None = None,
    capacity: int | None = None,
) -> Draft:
    """Read a matrix. `parts`, `tools` and `capacity` are what the file states, if it does.

    `rows` says whether a row is a part or a tool. It counts only if the sizes leave that open.
    """
    height, width = _checked_shape(table)
    marked = [_marked_columns(cells, line) for line, cells in table]
    rows = _rows_by_sizes(height, width, parts, tools) or rows
    if rows is None:
        wanted = "--rows parts|tools" + (" and --capacity" if capacity is None else "")
        raise InputError(f"cannot tell whether the rows are parts or tools; give {wanted}")
    if rows == "parts":
        check_size(parts=height, tools=width)
        return Draft(marked, width, capacity, lines=[line for line, _ in table if line])
    check_size(parts=width, tools=height)
    return Draft(_transposed(marked, width), height, capacity)


def _checked_shape(table: Sequence[MatrixRow]) -> tuple[int, int]:
    """The height and the width of a matrix whose rows are equally long."""
    height = len(table)
    width = len(table[0][1]) if table else 0
    if max(height, width) > MAX_TOOLS or min(height, width) > MAX_PARTS:
        limit = f"{MAX_PARTS:,} parts and {MAX_TOOLS:,} tools"
        raise InputError(f"a matrix of {height:,} × {width:,} is past the limit of {limit}")
    for line, cells in table:
        if len(cells) != width:
            values = counted(len(cells), "value")
            raise LineError(f"{values} in this row, but {width} in the first", line)
    return height, width


def _marked_columns(cells: Sequence[str], line: int | None) -> list[int]:
    # A row of thousands of cells has only a few spellings, so each is looked at once.
    meanings = {cell: mark(cell) for cell in dict.fromkeys(cells)}
    for cell, meaning in meanings.items():
        if meaning is None:
            raise LineError(f"expected 0 or 1 (or an x or nothing), found {quoted(cell)}", line)
    return [column for column, cell in enumerate(cells) if meanings[cell]]


def _rows_by_sizes(height: int, width: int, parts: int | None, tools: int | None) -> Rows | None:
    """What the rows must be for the matrix to have the stated sizes; None if both would do."""
    may_be_parts = parts in (None, height) and tools in (None, width)
    may_be_tools = parts in (None, width) and tools in (None, height)
    if may_be_parts and may_be_tools:
        return None
    if may_be_parts:
        return "parts"
    if may_be_tools:
        return "tools"
    sizes = [counted(size, noun) for size, noun in ((parts, "part"), (tools, "tool")) if size]
    stated = " and ".join(sizes) or "nothing"
    raise InputError(f"the file announces {stated}, but its matrix is {height} × {width}")


def _transposed(parts_of_tools: list[list[int]], parts: int) -> list[list[int]]:
    """Each part's tools, from each tool's parts."""
    needs: list[list[int]] = [[] for _ in range(parts)]
    for tool, its_parts in enumerate(parts_of_tools):
        for part in its_parts:
            needs[part].append(tool)
    return needs
