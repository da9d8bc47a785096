"""Read a tool table for the parts of a draft."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

from solvers.errors import counted, listed
from solvers.formats.draft import Draft
from solvers.formats.faults import LineError, in_sheet
from solvers.formats.layout import Role
from solvers.formats.names import check_distinct, loose_spelling
from solvers.formats.sheet.cells import Sheet
from solvers.formats.sheet.dittos import repeat_dittos
from solvers.formats.sheet.oddities import check_used_cells, drop_struck
from solvers.formats.sheet.rows import CAPTION
from solvers.formats.sheet.totals import TOTAL
from solvers.formats.sheet.words import is_label, is_nothing, marked, total_of
from solvers.formats.tool_facts import ToolFacts
from solvers.formats.tool_table.cells import marks_in, slots_in
from solvers.formats.tool_table.columns import FoundTable, find_table
from solvers.formats.tool_table.names import ToolNames
from solvers.model.instance import tool_numbers

Value = TypeVar("Value", int, bool)

_MOST_LISTED = 10


def with_tool_table(draft: Draft, sheets: list[Sheet], table_name: str) -> Draft:
    tool_names = ToolNames(draft)
    found = find_table(sheets, tool_names.is_known)
    table = found.table
    with in_sheet(table.sheet.title):
        _keep_tool_rows(found, tool_names)
        names = {line: tool_names.name(text) for line, text in table.cells(found.tools).items()}
        facts = _facts(found, names, draft)
    table.layout.data_rows = list(table.rows)
    notes = [*table.notes, *table.notes_on_ignored(), *_notes_on_names(draft, names.values())]
    return replace(
        draft,
        tool_facts=facts,
        tool_table_layout=table.layout,
        notes=[*draft.notes, *(f"in {table_name}, {note}" for note in notes)],
    )


def _keep_tool_rows(found: FoundTable, tool_names: ToolNames) -> None:
    table, key, columns = found
    members = list(columns.values())
    flags = [column for role, column in columns.items() if role is not Role.SLOTS]
    headers = [table.sheet.rows[line] for line in table.header.rows]
    repeat_dittos(table, except_in=key)
    drop_struck(table, key, members)
    last = max(table.rows, default=0)
    for line, row in list(table.rows.items()):
        name = row.get(key, "")
        marks = [row[column] for column in flags if marked(row.get(column, ""))]
        may_be_sums = not marks or (line == last and all(map(str.isdigit, marks)))
        if row in headers:
            table.ignore_row(line, "it repeats the header", tell=False)
        elif tool_names.is_known(name):
            continue
        elif total_of(name) == "" and may_be_sums:
            table.ignore_row(line, TOTAL)
        elif is_label(name) and not marks:
            table.ignore_row(line, CAPTION)
        elif not name or is_nothing(name):  # such as an empty pocket in a list of the magazine
            has_facts = any(marked(row.get(column, "")) is not False for column in members)
            table.ignore_row(line, "it names no tool", tell=has_facts)
    check_used_cells(table, [key, *members], cure="delete what does not count")


def _facts(found: FoundTable, names: dict[int, str], draft: Draft) -> ToolFacts:
    table, _, columns = found
    slots: dict[str, int] = {}
    if Role.SLOTS in columns:
        slots = _by_tool(slots_in(table, columns[Role.SLOTS], names), names, Role.SLOTS)
    loaded, fixed = (
        _by_tool(marks_in(table, columns[role], names), names, role) if role in columns else {}
        for role in (Role.LOADED, Role.FIXED)
    )
    facts = ToolFacts(
        {tool: number for tool, number in slots.items() if number > 1},
        loaded=frozenset(filter(loaded.get, loaded)),
        fixed=frozenset(filter(fixed.get, fixed)),
        names=frozenset(names.values()),
    )
    _check_spelling(draft, names)
    relevant = facts.held | draft.needed_tools
    if Role.SLOTS in columns and (blank := relevant.intersection(names.values()) - set(slots)):
        table.notes.append(f"one slot is assumed where the cell is empty: {_listed(blank)}")
    if unloaded := [tool for tool in facts.fixed if facts.loaded and loaded.get(tool) is False]:
        always = "a fixed tool is in the magazine from the start, even if it is not loaded"
        table.notes.append(f"{always}: {_listed(unloaded)}")
    if repeated := facts.held & _repeated(names.values()):
        table.notes.append(f"a tool with several rows is in the magazine once: {_listed(repeated)}")
    return facts


def _by_tool(values: Mapping[int, Value], names: dict[int, str], role: Role) -> dict[str, Value]:
    """A tool may have several rows, if they agree."""
    first_lines: dict[str, int] = {}
    faults = {}
    for line, value in values.items():
        first = first_lines.setdefault(names[line], line)
        if values[first] != value:
            faults[line] = f'"{names[line]}" (lines {first} and {line})'
    if faults:
        subject = "the slots of" if role is Role.SLOTS else f"whether a tool is {role}:"
        fault = f"rows contradict each other on {subject} {listed(faults.values(), _MOST_LISTED)}"
        raise LineError(f"{fault}; keep one row for each tool", min(faults))
    return {tool: values[line] for tool, line in first_lines.items()}


def _check_spelling(draft: Draft, names: Mapping[int, str]) -> None:
    """A row for "face mill" beside the parts' "Face mill" would be lost in silence."""
    known = set(draft.shown_tool_names)
    omitted = {loose_spelling(tool): tool for tool in sorted(known.difference(names.values()))}
    for line, name in names.items():
        if name not in known and (tool := omitted.get(loose_spelling(name))):
            check_distinct("tool", {tool: None, name: line})


def _notes_on_names(draft: Draft, names: Collection[str]) -> list[str]:
    omitted = draft.needed_tools.difference(names)
    if not omitted:
        return []
    subject = counted(len(omitted), "needed tool")
    notes = [f"there is no row for {subject}, so one slot is assumed: {_listed(omitted)}"]
    others = {
        loose_spelling(name): name for name in sorted(set(names) - set(draft.shown_tool_names))
    }
    pairs = [
        f'"{others[loose_spelling(tool)]}" and "{tool}"'
        for tool in sorted(omitted)
        if loose_spelling(tool) in others
    ]
    if pairs:
        notes.append(f"these are read as two tools each, but may be one: {listed(pairs)}")
    elif others and omitted == draft.needed_tools:
        notes.append("no tool is named as the parts name theirs")
    return notes


def _repeated(names: Iterable[str]) -> set[str]:
    return {name for name, rows in Counter(names).items() if rows > 1}


def _listed(tools: Iterable[str]) -> str:
    return listed((f'"{tool}"' for tool in tool_numbers([tools])), _MOST_LISTED)
