"""Notes on a reading that is sure enough to go on with, but that a planner should check."""

import re
from collections.abc import Collection
from string import digits

from solvers.errors import counted
from solvers.formats.faults import quoted
from solvers.formats.layout import Form, Role
from solvers.formats.names import loose_spelling
from solvers.formats.sheet.headings import Topic, folded
from solvers.formats.sheet.lists import Needs
from solvers.formats.sheet.phrases import is_remark
from solvers.formats.sheet.strays import usual_prefix
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.where import listed_values
from solvers.formats.sheet.words import NUMBER, code_prefix, marked

_LISTED_PAIRS = 12
_CLOSED = re.compile(
    r"cancell?ed|done|finished|completed?|closed|(?:on )?hold|obsolete|storniert|erledigt|fertig|"
    r"gesperrt|annulee?|terminee?|cancelad[ao]|anulad[ao]|terminad[ao]"
)
_MACHINE_TITLE = re.compile(r"(?:machine|maschine|m[aá]quina)[ :]+\w", re.IGNORECASE)


def account_for_columns(table: Table, tools: Collection[str]) -> None:
    """Give each ignored column its reason, and a note if it may matter."""
    prefixes = {code_prefix(tool) for tool in tools} - {None, ""}
    for column in table.unused():
        if table.columns[column].reason:
            continue
        texts, topic = table.texts([column]), table.meaning(column).topic
        names = [text for text in texts if not NUMBER.fullmatch(text)]
        like_tools = [name for name in names if name in tools or code_prefix(name) in prefixes]
        if not texts:
            table.ignore_column(column, "it is empty")
        elif like_tools:
            example = quoted(min(like_tools))
            reason = f"{example} looks like a tool, so give --tool-column if it holds tools"
            table.ignore_column(column, reason, tell=True)
        elif topic in (Topic.UNKNOWN, Topic.TOOLS, Topic.PARTS):
            reason = "it is not taken for parts or tools"
            if names and topic is Topic.UNKNOWN and _groups_parts(table, column):
                reason += "; if it names machines, --where keeps one"
            may_matter = bool(names) or topic is Topic.TOOLS or not table.heading(column)
            table.ignore_column(column, reason, tell=may_matter or texts == {"0", "1"})
        else:
            is_marked = table.layout.form is Form.MATRIX and any(map(marked, names))
            table.ignore_column(column, "its heading names neither parts nor tools", tell=is_marked)
            _note_unlike_rows(table, column, texts)


def notes_on_names(needs: Needs) -> list[str]:
    notes = _alike("tool", needs.tool_lines) + _alike("part", needs.part_lines)
    notes += _unlike_tools(needs.tool_lines)
    # A remark below a table reads as a part without tools, so these are worth a note.
    if idle := [part for part, tools in needs.tools.items() if not tools]:
        notes.append(f'{counted(len(idle), "part")} without tools, such as "{idle[0]}"')
    return notes


def _note_unlike_rows(table: Table, column: int, texts: set[str]) -> None:
    """Tell of a column that says that the rows do not all belong in one plan."""
    topic, title = table.meaning(column).topic, table.title(column)
    where = f'--where "{table.heading(column)}=VALUE"'
    if topic in (Topic.MACHINE, Topic.WEEK) and len(texts) > 1:
        several = "on several machines" if topic is Topic.MACHINE else "in several weeks"
        spread = f"column {title} puts the parts {several} ({listed_values(table, column)})"
        table.notes.append(f"{spread}, but all are read as one instance; {where} keeps one")
    elif topic is Topic.OPERATION and len(texts) > 1 and _has_repeated_parts(table):
        table.notes.append(
            f"a part needs the tools of all its operations in column {title} at once"
        )
    elif topic is Topic.QUANTITY and "0" in texts:
        table.notes.append(f"rows with 0 in column {title} are read like the others")
    elif closed := sorted(text for text in texts if _CLOSED.fullmatch(folded(text))):
        rows = f"rows with {quoted(closed[0])} in column {title}"
        table.notes.append(f"{rows} are read like the others; {where} keeps only some")


def _groups_parts(table: Table, column: int) -> bool:
    """Whether each part has one value in it, and some share theirs."""
    parts = table.layout.with_role(Role.PARTS)
    if not parts:
        return False
    key = parts[0].number
    pairs = {(row[key], row[column]) for row in table.rows.values() if key in row and column in row}
    names = {name for name, _ in pairs}
    values = {value for _, value in pairs}
    return 1 < len(values) < len(names) == len(pairs)


def notes_on_captions(table: Table) -> list[str]:
    """Tell of titles such as "Machine 1" and "Machine 2" above blocks or groups of rows."""
    outside = table.sheet.rows.keys() - set(table.layout.data_rows) - set(table.header.rows)
    texts = (text for line in sorted(outside) for text in table.sheet.rows[line].values())
    machines = list(dict.fromkeys(filter(_MACHINE_TITLE.match, texts)))
    if len(machines) < 2:
        return []
    both = f"{quoted(machines[0])} and {quoted(machines[1])}"
    return [f"{both} put the parts on several machines, but all are read as one instance"]


def _has_repeated_parts(table: Table) -> bool:
    return len(table.texts(table.with_role(Role.PARTS))) < len(table.rows)


def _alike(noun: str, names: Collection[str]) -> list[str]:
    first_spellings: dict[str, str] = {}
    pairs = []
    for name in names:
        first = first_spellings.setdefault(loose_spelling(name, noun), name)
        if first != name:
            pairs.append(f'"{first}" and "{name}"')
    if not pairs:
        return []
    first, *others = pairs[:_LISTED_PAIRS]
    if len(pairs) > _LISTED_PAIRS:
        others.append(counted(len(pairs) - _LISTED_PAIRS, "other pair"))
    more = f", as may {'; '.join(others)}" if others else ""
    return [f"{first} are read as two {noun}s, but may be one{more}"]


def _unlike_tools(tools: Collection[str]) -> list[str]:
    usual = usual_prefix(tools)
    for tool in tools:
        is_odd = usual is not None and not tool.startswith(usual or tuple(digits))
        if is_odd or is_remark(tool):
            return [f"{quoted(tool)} is read as a tool, though it is unlike the others"]
    return []
