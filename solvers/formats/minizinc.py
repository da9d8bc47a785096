"""MiniZinc data: `J` parts, `T` tools, the capacity `C`, and one two-dimensional array."""

import re

from solvers.formats.draft import Draft
from solvers.formats.faults import LineError, at_line
from solvers.formats.marks import MatrixRow, check_stated_sizes, matrix_draft
from solvers.formats.neighbours import notes_on_unread, suggests_another_problem
from solvers.formats.options import ReadingOptions, Rows
from solvers.formats.text import line_at, without_comments

_COMMENT = re.compile(r"%[^\n]*|/\*.*?(?:\*/|$)", re.DOTALL)
_SIZE = re.compile(r"\b([JTC])\s*=\s*([0-9]{1,30})(?:\.0+)?\s*;", re.IGNORECASE)
_ARRAY_START = re.compile(r"\b(?P<name>\w{1,60})\s*=\s*\[\|")
_ASSIGNMENT = re.compile(r"\b(?P<name>\w{1,60})\s*=\s*(?P<array>[\[{]|array)?")
_ARRAY_END = "|]"


def read_minizinc(text: str, options: ReadingOptions) -> list[Draft] | None:
    if "=" not in text or ";" not in text:  # far quicker than the searches below
        return None
    text = without_comments(text, _COMMENT)
    sizes = {name.upper(): int(value) for name, value in _SIZE.findall(text)}
    parts, tools, capacity = sizes.get("J"), sizes.get("T"), sizes.get("C")
    if parts is None and tools is None:
        return None
    check_stated_sizes(parts, tools)
    arrays = _ARRAY_START.finditer(text)
    array = min(arrays, key=lambda found: _is_other_data(found["name"]), default=None)
    end = text.find(_ARRAY_END, array.end()) if array else -1
    if array is None or end < 0:
        last_line = line_at(text, len(text.rstrip()))
        raise LineError("expected an array such as job_tools = [| 1, 0 | 0, 1 |];", last_line)
    first_line = line_at(text, array.end())
    table = _table(text[array.end() : end], first_line)
    rows = _rows_by_name(array["name"]) or options.get("rows")
    with at_line(first_line):
        draft = matrix_draft(table, rows, parts=parts, tools=tools, capacity=capacity)
    unread = [
        found["name"]
        for found in _ASSIGNMENT.finditer(text[: array.start()] + text[end:])
        if found["array"] or suggests_another_problem(found["name"])
    ]
    draft.notes += notes_on_unread(unread)
    return [draft]


def _is_other_data(name: str) -> bool:
    """Whether an array's name says that it may hold something else than the parts' tools."""
    return "tool" not in name.lower() or suggests_another_problem(name)


def _table(array: str, first_line: int) -> list[MatrixRow]:
    """Rows are parted by `|`. One may span lines, and has the line of its first cell."""
    table: list[MatrixRow] = []
    line = first_line
    for row in array.split("|"):
        leading_space = row.removesuffix(row.lstrip())
        cells = row.replace(",", " ").split()
        table.append((line + leading_space.count("\n"), cells))
        line += row.count("\n")
    return table


def _rows_by_name(name: str) -> Rows | None:
    """An array's name starts with its first index: `job_tools` has a row per part."""
    if name.lower().startswith(("job", "part")):
        return "parts"
    if name.lower().startswith("tool"):
        return "tools"
    return None
