"""Read the sets that the parts name from a catalogue. Faults in its other sets do not matter."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from solvers.errors import InputError, listed
from solvers.formats.faults import LineError, in_sheet, quoted
from solvers.formats.layout import address
from solvers.formats.marks import mark
from solvers.formats.names import check_distinct, clean_name
from solvers.formats.sheet.cell_lists import Expect, Lists, split_cells
from solvers.formats.sheet.cells import Oddity, Row, Sheet
from solvers.formats.sheet.words import is_no_mark, is_nothing, marked
from solvers.formats.tool_sets.columns import Columns, find_columns

_LIST_SIGN = re.compile(r"[;\n]|,(?![0-9])|(?<![0-9]),")  # not the comma of "Drill 6,8"
_HEADER_ADVICE = 'add a header that says "Set" and "Tool" above those two columns'
_REFUSED = {
    Oddity.ERROR: "is an error",
    Oddity.NO_VALUE: "is a formula with no value; open the workbook and save it",
    Oddity.DATE: "is a date, which may have been typed as a list; format the cell as text",
}
_NOTED = {
    Oddity.DECIMAL: "is a decimal number, and is read as one tool",
    Oddity.GROUPED: "is a number with thousands, and is read as one tool",
    Oddity.STRUCK: "is struck out, but is read",
    Oddity.PARTLY_STRUCK: "is partly struck out, but is read whole",
}


@dataclass
class Catalogue:
    tools: dict[str, list[str]] = field(default_factory=dict)  # of each wanted set that it has
    names: set[str] = field(default_factory=set)  # of all its sets
    notes: list[str] = field(default_factory=list)


class _Entry(NamedTuple):
    """A row of a catalogue."""

    line: int
    name: str  # of its set
    cells: Row  # those that hold tools


def read_catalogue(sheets: list[Sheet], wanted: Collection[str]) -> Catalogue:
    catalogue = Catalogue()
    for sheet in sheets:
        with in_sheet(sheet.title):
            if columns := find_columns(sheet, wanted):
                _add_sheet(catalogue, sheet, columns, wanted)
    if not catalogue.names:
        raise InputError("it lists no tool sets; a row should hold a set's name and then its tools")
    check_distinct("tool", {tool: None for tools in catalogue.tools.values() for tool in tools})
    if empty := [f'"{name}"' for name, tools in catalogue.tools.items() if not tools]:
        catalogue.notes.append(f"no tools are listed for {listed(empty)}")
    return catalogue


def _add_sheet(
    catalogue: Catalogue, sheet: Sheet, columns: Columns, wanted: Collection[str]
) -> None:
    entries = _entries(sheet, columns)
    catalogue.names.update(entry.name for entry in entries)
    used = [entry for entry in entries if entry.name in wanted]
    if not used:
        return
    _check_form(entries, used, columns)
    catalogue.notes += _doubts(sheet, columns, used)
    lists = _lists(entries, used, columns)
    catalogue.notes += lists.notes
    tools = _tools_by_set(used, lists)
    for entry in used:
        if set(catalogue.tools.get(entry.name, tools[entry.name])) != set(tools[entry.name]):
            fault = f'the set "{entry.name}" has other tools on an earlier sheet'
            raise LineError(f"{fault}; keep only one of them", entry.line)
    catalogue.tools |= tools


def _entries(sheet: Sheet, columns: Columns) -> list[_Entry]:
    """A row that names no set continues the one above. Printed pages repeat the header."""
    tool_columns = set(columns.tools)
    entries = []
    name = ""
    for line, row in _unmerged(sheet).items():
        if line <= columns.header_row or row == columns.headings:
            continue
        cells = {column: text for column, text in row.items() if column in tool_columns}
        name = clean_name(row.get(columns.sets, name))
        if name and (cells or columns.sets in row):
            entries.append(_Entry(line, name, cells))
    return entries


def _unmerged(sheet: Sheet) -> dict[int, Row]:
    """Each row that a merged cell spans gets its text."""
    rows = dict(sheet.rows)
    lines = list(rows)
    for top, left, bottom, _ in sheet.merges:
        if text := sheet.rows.get(top, {}).get(left):
            for line in lines[bisect_left(lines, top) : bisect_right(lines, bottom)]:
                rows[line] = rows[line] | {left: text}
    return rows


def _check_form(entries: list[_Entry], used: list[_Entry], columns: Columns) -> None:
    """Refuse tables whose cells would be taken for tools, but are something else."""
    if len(columns.tools) == 1:
        return
    texts = [text for entry in used for text in entry.cells.values()]
    if _are_marks(texts):
        advice = "list each set's tools by name"
        raise LineError(f"the cells hold marks, as in a matrix; {advice}", used[0].line)
    if columns.header_row:
        return
    filled = [entry for entry in entries if entry.cells]
    is_rectangle = len({len(entry.cells) for entry in filled}) == 1
    if _repeats(filled) or (is_rectangle and any(map(_LIST_SIGN.search, texts))):
        fault = "cannot tell which columns hold tools, since sets repeat or cells hold lists"
        raise InputError(f"{fault}; {_HEADER_ADVICE}")


def _are_marks(texts: list[str]) -> bool:
    """Sets that hold nothing but "n/a" are only empty."""
    are_plain = all(mark(text) is not None for text in texts)
    has_need = any(map(marked, texts))
    return bool(texts) and (are_plain or (has_need and not any(map(is_no_mark, texts))))


def _repeats(entries: list[_Entry]) -> bool:
    return len({entry.name for entry in entries}) < len(entries)


def _lists(entries: list[_Entry], used: list[_Entry], columns: Columns) -> Lists:
    """Where each set has just one cell, all the sets show how a list is written."""
    are_lists = len(columns.tools) == 1 and not _repeats(entries)
    shown = entries if are_lists else used
    first_lines: dict[str, int] = {}
    for entry in shown:
        for text in entry.cells.values():
            first_lines.setdefault(text, entry.line)
    return split_cells(first_lines, Expect.LIST if are_lists else Expect.ONE_NAME)


def _tools_by_set(used: list[_Entry], lists: Lists) -> dict[str, list[str]]:
    tools: dict[str, list[str]] = {entry.name: [] for entry in used}
    for entry in used:
        for text in entry.cells.values():
            tools[entry.name] += [name for name in lists.names[text] if not is_nothing(name)]
    return tools


def _doubts(sheet: Sheet, columns: Columns, used: list[_Entry]) -> list[str]:
    """Notes on what the reading passes over. A cell that shows no tool is refused."""
    notes = []
    for line, _, cells in used:
        for column, text in cells.items():
            if oddity := sheet.oddities.get((line, column)):
                cell = f"{quoted(text)} in {address(line, column)}"
                if oddity in _REFUSED:
                    raise LineError(f"{cell} {_REFUSED[oddity]}", line)
                notes.append(f"{cell} {_NOTED[oddity]}")
    if hidden := [entry.line for entry in used if entry.line in sheet.hidden_rows]:
        notes.append(f"hidden rows are read too: {listed(hidden)}")
    if unnamed := [entry.line for entry in used if columns.sets not in sheet.rows[entry.line]]:
        notes.append(f"rows without a set, such as line {unnamed[0]}, continue the set above")
    if columns.ignored:
        notes.append(f"ignored columns: {columns.titles(columns.ignored)}")
    return notes
