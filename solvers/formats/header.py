"""The sizes that a plain-text file announces, and the matrix below them, which must agree."""

import re
from collections.abc import Sequence
from typing import NamedTuple, NoReturn

from solvers.errors import counted
from solvers.formats.draft import Draft
from solvers.formats.faults import LineError, at_line, quoted
from solvers.formats.lines import Line
from solvers.formats.marks import matrix_draft, whole
from solvers.formats.neighbours import UNKNOWN_FORMAT, seems_to_be
from solvers.formats.options import Rows
from solvers.formats.wrapped import CellRows, joined, reflowed, refuse_if_wrapped
from solvers.model.instance import check_size

SETTING = re.compile(r"\b([nmc])\s*=\s*([0-9]{1,30})\b", re.IGNORECASE)

_WRONG_HEADER = f"the header is wrong, or {UNKNOWN_FORMAT}"


class Sizes(NamedTuple):
    parts: int
    tools: int
    capacity: int | None = None


def sizes_from_numbers(header: Sequence[Line], body: Sequence[Line]) -> Sizes:
    """From `n m c` on one line or three. A single line may lack the capacity."""
    cells = [cell for line in header for cell in line.cells()]
    numbers = [number for number in map(whole, cells) if number is not None]
    allowed_counts = (2, 3) if len(header) == 1 else (3,)
    if len(numbers) == len(cells) and len(numbers) in allowed_counts:
        return Sizes(*numbers)
    found = quoted(" ".join(cells))
    fault = f"expected the numbers of parts and tools and the capacity, found {found}"
    guess = seems_to_be([whole(cell) for cell in cells], body)
    raise LineError(f"{fault}; {guess or UNKNOWN_FORMAT}", header[0].number)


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
    lines = _up_to_excess(body, parts, tools)
    per_tool = joined(lines, height=tools, width=parts)
    per_part = joined(lines, height=parts, width=tools)
    if per_tool and per_part and per_tool.fit != per_part.fit:
        if per_tool.fit > per_part.fit:
            per_part = None
        else:
            per_tool = None
    if per_part and rows == "parts":
        return matrix_draft(per_part.table, "parts", capacity=capacity)
    if per_tool:
        return matrix_draft(per_tool.table, "tools", capacity=capacity)
    if per_part:
        fault = "this format has a row per tool, but the file seems to have one per part"
        raise LineError(f"{fault}; if so, give --rows parts", body[0].number)
    flowing = reflowed(lines, height=tools, width=parts) if lines and rows != "parts" else None
    if not flowing:
        _refuse_shape(sizes, header_line, body, lines)
    draft = matrix_draft(flowing, "tools", capacity=capacity)
    draft.notes.append(f"the lines are not rows, so each {parts:,} values were read as a tool")
    return draft


def _up_to_excess(body: list[Line], parts: int, tools: int) -> CellRows:
    """The lines' cells. A long file is left as soon as it has too many of both."""
    table: CellRows = []
    cells = 0
    for line in body:
        table.append((line.number, _cells(line, parts)))
        cells += len(table[-1][1])
        if cells > 2 * parts * tools and len(table) > tools:
            break
    return table


def _cells(line: Line, parts: int) -> list[str]:
    """A row's digits may also stand side by side, as in `1010`."""
    cells = line.cells()
    if len(cells) == 1 and len(cells[0]) == parts and cells[0].isdigit():
        return list(cells[0])
    return cells


def _refuse_shape(sizes: Sizes, header_line: int, body: list[Line], lines: CellRows) -> NoReturn:
    parts, tools, capacity = sizes
    if guess := seems_to_be([parts, tools] if capacity is None else sizes, body):
        expected = f"expected {tools:,} × {parts:,} values of 0 or 1 below this header"
        raise LineError(f"{expected}; {guess}", header_line)
    if len(lines) == len(body) and tools:
        refuse_if_wrapped(lines, tools, parts)
    _check_row_lengths(lines[:tools], parts)
    _refuse_row_count([line for line, _ in lines], tools, header_line)


def _check_row_lengths(table: CellRows, parts: int) -> None:
    wrong = [(line, len(cells)) for line, cells in table if len(cells) != parts]
    if wrong:
        line, length = wrong[0]
        announced = f"the header announces {counted(parts, 'part')}"
        fault = f"{counted(length, 'value')} in this row, but {announced}"
        is_exception = len(wrong) <= len(table) / 2
        cause = "the file is cut short or damaged" if is_exception else _WRONG_HEADER
        raise LineError(f"{fault}; {cause}", line)


def _refuse_row_count(row_lines: list[int], tools: int, header_line: int) -> NoReturn:
    announced = f"the header announces {counted(tools, 'tool')}, a row each"
    if len(row_lines) > tools:
        raise LineError(f"{announced}, but this row is one more", row_lines[tools])
    found = counted(len(row_lines), "row")
    last_line = row_lines[-1] if row_lines else header_line
    raise LineError(f"{announced}, but the file ends after {found}", last_line)
