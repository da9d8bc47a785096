"""The public sets' format, which is `n m c` and then a 0/1 row per tool; and a bare matrix."""

import re

from solvers.formats.draft import Draft
from solvers.formats.header import read_below_header, sizes_from_numbers, sizes_from_settings
from solvers.formats.lines import CELL_SEPARATOR, Line, filled_lines, without_closing_remarks
from solvers.formats.marks import mark, matrix_draft
from solvers.formats.options import ReadingOptions
from solvers.model.instance import Instance

HEADER_NUMBERS = 3  # parts, tools and capacity
_TITLE_SEARCH_LINES = 20  # the numbers must start within so many lines
_SAMPLE_LINES = 50  # these show whether a file is mainly numbers or mainly text
_MARKED_ROWS = 3  # so many rows of marks at the top show a matrix without a header
_COMMENT_SIGNS = ("#", "%")
_EMPTY_CELL = re.compile(r"(?:^|[,;\t]) *[,;\t]|[,;\t] *$", re.MULTILINE)


def read_matrix(text: str, options: ReadingOptions) -> list[Draft] | None:
    """A matrix with empty cells or with named columns is left to the spreadsheet reader."""
    rows = options.get("rows")
    lines = filled_lines(text)
    start = _start_of_numbers(lines)
    if start is None or _has_empty_cells(text, lines):
        return None
    title = lines[:start]
    uncommented = [line for line in lines[start:] if not line.text.startswith(_COMMENT_SIGNS)]
    body = without_closing_remarks(uncommented)
    if _starts_with_header(body):
        height = HEADER_NUMBERS if len(body[0].cells()) == 1 else 1
        header, body = body[:height], body[height:]
        return [read_below_header(sizes_from_numbers(header, body), header[-1].number, body, rows)]
    if sizes := sizes_from_settings(title):
        return [read_below_header(sizes, title[-1].number, body, rows)]
    if title and _names_the_columns(title[-1], body[0]):
        return None
    return [matrix_draft([(line.number, line.cells()) for line in body], rows)]


def matrix_text(instance: Instance, header: str | None = None) -> str:
    """The instance in the public sets' format. The usual header has its sizes on three lines."""
    if header is None:
        header = f"{instance.parts}\n{instance.tools}\n{instance.capacity}"
    lines = header.splitlines()
    parts_of_tools: list[list[int]] = [[] for _ in range(instance.tools)]
    for part, tools in enumerate(instance.needs):
        for tool in tools:
            parts_of_tools[tool].append(part)
    zeros = b" ".join([b"0"] * instance.parts)
    for parts in parts_of_tools:
        row = bytearray(zeros)  # far quicker than a look at each cell, of which most are 0
        for part in parts:
            row[2 * part] = ord("1")
        lines.append(row.decode())
    return "\n".join(lines) + "\n"


def _start_of_numbers(lines: list[Line]) -> int | None:
    """The index of the first line of numbers. None if a title would outweigh the numbers."""
    is_numbers = [line.is_numbers() for line in lines[:_SAMPLE_LINES]]
    if not any(is_numbers[:_TITLE_SEARCH_LINES]):
        return None
    title_lines = is_numbers.index(True)
    return title_lines if sum(is_numbers) > title_lines else None


def _has_empty_cells(text: str, lines: list[Line]) -> bool:
    """Whether it is a bare matrix that leaves its zeros out."""
    is_bare = all(line.is_marks() for line in lines[:_MARKED_ROWS])
    return is_bare and bool(_EMPTY_CELL.search(text))


def _starts_with_header(body: list[Line]) -> bool:
    """A header has a number above 1, which no row of a matrix has."""
    cells = [cell for line in body[:HEADER_NUMBERS] for cell in line.cells()]
    if _is_smallest_instance(cells, len(body)):
        return True
    opening = cells[: max(HEADER_NUMBERS, len(body[0].cells()))]
    return any(mark(cell) is None for cell in opening)


def _is_smallest_instance(cells: list[str], lines: int) -> bool:
    """The exception: one part, one tool and capacity 1, on one line or three, then one cell."""
    header, rest = cells[:HEADER_NUMBERS], cells[HEADER_NUMBERS:]
    return header == ["1", "1", "1"] and len(rest) <= 1 and lines - 1 in (1, HEADER_NUMBERS)


def _names_the_columns(above: Line, first_row: Line) -> bool:
    is_as_wide = len(above.cells()) == len(first_row.cells())
    return is_as_wide and bool(CELL_SEPARATOR.search(above.text))
