"""Pairs and lists: one column names each row, and others hold the names that belong to it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from solvers.formats.faults import LineError, quoted
from solvers.formats.layout import Form, Role
from solvers.formats.options import ReadingOptions
from solvers.formats.sheet.cell_lists import Expect, split_cells
from solvers.formats.sheet.fillers import drop_fillers, zeros_fill_lists
from solvers.formats.sheet.needed import is_needed, needed_columns
from solvers.formats.sheet.oddities import (
    check_lists_survived,
    check_used_cells,
    drop_struck,
    note_dates,
)
from solvers.formats.sheet.row_names import check_versions, row_names
from solvers.formats.sheet.rows import drop_footer, keep_data_rows
from solvers.formats.sheet.spill import with_spill
from solvers.formats.sheet.strays import without_strays
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import (
    is_ditto,
    is_nothing,
    is_undecided,
    pointed_name,
    points_elsewhere,
)

_CHOICE = re.compile(r"[0-9] (?:or|oder|ou|o) [A-Za-z]*[0-9]")


@dataclass
class Needs:
    """Each part's tools by name, and the row on which each name first stands."""

    tools: dict[str, list[str]] = field(default_factory=dict)
    part_lines: dict[str, int] = field(default_factory=dict)
    tool_lines: dict[str, int] = field(default_factory=dict)

    def add(self, line: int, parts: Sequence[str], tools: Sequence[str]) -> None:
        for part in parts:
            self.tools.setdefault(part, []).extend(tools)
            self.part_lines.setdefault(part, line)
        for tool in tools:
            self.tool_lines.setdefault(tool, line)


@dataclass
class ListColumns:
    key: int
    members: list[int]
    rows_are_tools: bool
    needed: list[int]  # a row counts only if it has a mark in each of these columns
    names: Mapping[str, list[str]]  # in each distinct cell of the members


def decide_lists(
    table: Table, parts: list[int], tools: list[int], options: ReadingOptions
) -> ListColumns:
    are_given = bool(options.get("tool_column"))
    rows_are_tools = _rows_are_tools(table, parts, tools)
    key, members = (tools[0], parts) if rows_are_tools else (parts[0], tools)
    drop_struck(table, key, [column for column in table.columns if column != key])
    keep_data_rows(table, key, members)
    drop_footer(table, key, members)
    if not are_given:
        members = with_spill(table, members)
    table.use([key], Role.TOOLS if rows_are_tools else Role.PARTS)
    table.use(members, Role.PARTS if rows_are_tools else Role.TOOLS)
    needed = needed_columns(table, key, members)
    check_used_cells(table, [key, *members, *needed])
    drop_fillers(table, members)
    _follow_pointers(table, key, members)
    expect = _expectation(table, key, members)
    has_one_cell_each = len(members) == 1 and not _repeats(table, key)
    check_lists_survived(table, members, may_be_lists=has_one_cell_each)
    note_dates(table, key)
    lines = table.first_lines(members)
    lists = split_cells(lines, expect, "part" if rows_are_tools else "tool")
    table.notes += lists.notes
    names = _real_names(table, members, lists.names)
    if not rows_are_tools and not options.get("tool_sets"):  # a catalogue checks its own names
        names = without_strays(table, names, lines, are_given)
    is_pairs = len(members) == 1 and all(len(listed) <= 1 for listed in names.values())
    table.layout.form = Form.PAIRS if is_pairs else Form.LISTS
    table.layout.rows_are = "tools" if rows_are_tools else "parts"
    table.layout.separators = "".join(sorted(lists.separators | set(table.layout.separators)))
    return ListColumns(key, members, rows_are_tools, needed, names)


def parse_lists(table: Table, columns: ListColumns, needs: Needs) -> None:
    noun = "tool" if columns.rows_are_tools else "part"
    keys = row_names(table, columns.key, noun)
    if not columns.rows_are_tools:
        check_versions(table, keys, columns.members)
    for line, row in table.rows.items():
        key = keys[line]
        names = [name for at in columns.members if at in row for name in columns.names[row[at]]]
        if not all(is_needed(row.get(column, "")) for column in columns.needed):
            needs.add(line, names if columns.rows_are_tools else [key], [])
        elif columns.rows_are_tools:
            needs.add(line, names, [key])
        else:
            needs.add(line, [key], names)


def _repeats(table: Table, column: int) -> bool:
    """Whether a name has several rows, be it written in each or only in the first."""
    names = table.cells(column).values()
    return len(set(names)) < len(table.rows)


def _rows_are_tools(table: Table, parts: list[int], tools: list[int]) -> bool:
    if len(parts) > 1 or len(tools) > 1:
        return len(parts) > 1
    part, tool = parts[0], tools[0]
    tool_cells, part_cells = table.cells(tool).values(), table.cells(part).values()
    tools_repeat = len(set(tool_cells)) < len(tool_cells)
    if tools_repeat or any(re.search("[,;] ", text) for text in tool_cells):
        return False
    if table.meaning(part).is_plural and not table.meaning(tool).is_plural:
        return len(tool_cells) == len(table.rows) or tool < part
    # Each tool is named once, on the left, and the parts come round again beside it.
    listed = [name.strip() for text in part_cells for name in re.split("[,;]", text)]
    has_groups = len(listed) > len(tool_cells)
    return tool < part and has_groups and len(set(listed)) < len(listed)


def _expectation(table: Table, key: int, members: list[int]) -> Expect:
    if len(members) > 1:
        meanings = map(table.meaning, members)
        are_lists = all(meant.is_plural and not meant.is_numbered for meant in meanings)
        return Expect.EITHER if are_lists else Expect.ONE_NAME
    if table.meaning(members[0]).is_plural:
        return Expect.EITHER if _repeats(table, key) else Expect.LIST
    return Expect.ONE_NAME if _repeats(table, key) else Expect.EITHER


def _follow_pointers(table: Table, key: int, members: list[int]) -> None:
    """Put Lid's cells in the place of "same as Lid", if Lid has one row."""
    pointers = {text: name for text in table.texts(members) if (name := pointed_name(text))}
    if not pointers or _repeats(table, key):
        return
    lines = {name: line for line, name in table.cells(key).items()}
    for line, row in table.rows.items():
        texts = [row[column] for column in members if column in row]
        if len(texts) == 1 and pointers.get(texts[0]) in lines:
            source = table.rows[lines[pointers[texts[0]]]]
            others = {at: text for at, text in row.items() if at not in members}
            copied = {at: text for at, text in source.items() if at in members}
            table.rows[line] = dict(sorted((others | copied).items()))


def _real_names(
    table: Table, members: list[int], names: dict[str, list[str]]
) -> dict[str, list[str]]:
    """Without the placeholders inside lists. What only hints at names is refused."""
    distinct = {name for listed in names.values() for name in listed}
    vague = {name for name in distinct if points_elsewhere(name) or _CHOICE.search(name)}
    vague |= set(filter(is_ditto, distinct))
    if vague:
        for cell, line in table.first_lines(members).items():
            if not vague.isdisjoint(names[cell]):
                fault = f"cannot tell which tools {quoted(cell)} stands for"
                raise LineError(f"{fault}; write their names in the cell", line)
    undecided = set(filter(is_undecided, distinct))
    if zeros_fill_lists(names.values()):
        undecided.add("0")
    for name in sorted(undecided):
        table.notes.append(f"{quoted(name)} is left out of a list, as it names no tool")
    dropped = undecided | set(filter(is_nothing, distinct))
    return {
        cell: [name for name in listed if name not in dropped] for cell, listed in names.items()
    }
