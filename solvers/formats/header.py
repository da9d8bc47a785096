"""The sizes that a plain-text file announces, and the matrix below them, which must agree."""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from solvers.errors import counted
from solvers.formats.draft import Draft
from solvers.formats.faults import LineError, at_line, quoted
from solvers.formats.lines import Line
from solvers.formats.marks import mark, matrix_draft, whole
from solvers.formats.options import Rows
from solvers.model.instance import check_size

_Table: TypeAlias = list[tuple[int, list[str]]]  # each row's line and cells

SETTING = re.compile(r"\b([nmc])\s*=\s*([0-9]{1,30})\b", re.IGNORECASE)

_ANOTHER_PROBLEM = "is for another problem (several machines, say)"


class Sizes(NamedTuple):
    parts: int
    tools: int
    capacity: int | None = None


def sizes_from_numbers(header: Sequence[Line]) -> Sizes:
    """From `n m c` on one line or three. A single line may lack the capacity."""
    cells = [cell for line in header for cell in line.cells()]
    numbers = [number for number in map(whole, cells) if number is not None]
    allowed_counts = (2, 3) if len(header) == 1 else (3,)
    if len(numbers) == len(cells) and len(numbers) in allowed_counts:
        return Sizes(*numbers)
    found = quoted(" ".join(cells))
    fault = f"expected the numbers of parts and tools and the capacity, found {found}"
    raise LineError(f"{fault}; the file is damaged, or {_ANOTHER_PROBLEM}", header[0].number)


def sizes_from_settings(header: Sequence[Line]) -> Sizes | None:
    """From `n=4`, `m=3` and perhaps `c=2`, anywhere in the lines; None if one is missing."""
    pairs = [pair for line in header for pair in SETTING.findall(line.text)]
    settings = {name.lower(): int(value) for name, value in pairs}
    if "n" not in settings or "m" not in settings:
        return None
    return Sizes(settings["n"], settings["m"], settings.get("c"))


def read_below_header(sizes: Sizes, header_line: int, body: list[Line], rows: Rows | None) -> Draft:
    """The matrix has a row per tool, unless `rows` says parts and its shape allows that."""
    parts, tools, capacity = sizes
    with at_line(header_line):
        check_size(parts, tools)
    if tools == 0 and not body:
        return Draft([[]] * parts, 0, capacity)
    enough_rows = parts + tools + 1  # to see one too many, whichever way the matrix is turned
    table = [(line.number, _cells(line, parts)) for line in body[:enough_rows]]
    fits_row_per_part = len(table) == parts and all(len(cells) == tools for _, cells in table)
    if fits_row_per_part and rows == "parts":
        return matrix_draft(table, "parts", capacity=capacity)
    if fits_row_per_part and parts != tools:
        fault = "this format has a row per tool, but the file seems to have one per part"
        raise LineError(f"{fault}; if so, give --rows parts", body[0].number)
    _check_row_lengths(table[:tools], parts)
    _check_row_count([line for line, _ in table], tools, header_line)
    return matrix_draft(table, "tools", capacity=capacity)


def _cells(line: Line, parts: int) -> list[str]:
    """A row's digits may also stand side by side, as in `1010`."""
    cells = line.cells()
    if len(cells) == 1 and len(cells[0]) == parts and cells[0].isdigit():
        return list(cells[0])
    return cells


def _check_row_lengths(table: _Table, parts: int) -> None:
    for line, cells in table:
        if len(cells) != parts:
            values = counted(len(cells), "value")
            fault = f"{values} in this row, but the header announces {counted(parts, 'part')}"
            # Numbers above 1 are the times, costs or capacities of a neighbouring problem.
            has_larger_numbers = any(mark(cell) is None and whole(cell) for cell in cells)
            cause = _ANOTHER_PROBLEM if has_larger_numbers else "is cut short or damaged"
            raise LineError(f"{fault}; the file {cause}", line)


def _check_row_count(row_lines: list[int], tools: int, header_line: int) -> None:
    announced = f"the header announces {counted(tools, 'tool')}, a row each"
    if len(row_lines) > tools:
        raise LineError(f"{announced}, but this row is one more", row_lines[tools])
    if len(row_lines) < tools:
        found = counted(len(row_lines), "row")
        last_line = row_lines[-1] if row_lines else header_line
        raise LineError(f"{announced}, but the file ends after {found}", last_line)
