"""Find which column of a catalogue names the sets, and which hold their tools."""

import re
from collections.abc import Collection
from itertools import islice
from typing import NamedTuple

from solvers.errors import listed
from solvers.formats.faults import LineError
from solvers.formats.layout import column_title
from solvers.formats.names import clean_name
from solvers.formats.sheet.cells import Row, Sheet
from solvers.formats.sheet.header import HEADER_ROWS
from solvers.formats.sheet.tool_headings import head_a_tool_table

_TOOL = r"(?:tool|cutter|outil|herramienta|werkzeug)"
_SET = r"(?:set|kit|group|package|satz|sätze|gruppe|paket|jeux?|groupe|juego|conjunto|grupo)"
_LABEL = r"(?:name|id|no|nr|number|nummer|code|list|liste|needed|required|used|\(s\))"
_IS_TOOLS = re.compile(
    rf"\W*(?:{_TOOL}[se]?(?:\W*{_LABEL})?|contents?|composition|members?)\W*", re.IGNORECASE
)
_IS_NUMBERED = re.compile(rf"(?:{_TOOL}|slot|pocket|pos|position)\W*[0-9]+", re.IGNORECASE)
_IS_SETS = re.compile(
    rf"\W*(?:{_TOOL}\W*)?{_SET}s?(?:\W*(?:{_LABEL}|d\w*\W+{_TOOL}s))?\W*", re.IGNORECASE
)


class Columns(NamedTuple):
    header_row: int  # 0 if there is none
    headings: Row
    sets: int
    tools: list[int]

    @property
    def ignored(self) -> list[int]:
        return [column for column in self.headings if column not in (self.sets, *self.tools)]

    def titles(self, columns: list[int]) -> str:
        return listed(column_title(column, self.headings.get(column, "")) for column in columns)


def find_columns(sheet: Sheet, wanted: Collection[str]) -> Columns | None:
    """`wanted` are the sets that the parts name. None if the sheet is no catalogue."""
    used = sorted({column for row in sheet.rows.values() if len(row) > 1 for column in row})
    if not used:
        return None
    line = _header_row(sheet, wanted)
    if line is None:
        return Columns(header_row=0, headings={}, sets=used[0], tools=used[1:])
    if head_a_tool_table(sheet.rows[line].values()):
        return None
    headings = {column: text.replace("_", " ") for column, text in sheet.rows[line].items()}
    sets = _set_column(sheet, headings, wanted)
    others = {column: text for column, text in headings.items() if column != sets}
    tools = _headed(_IS_NUMBERED, others) or _headed(_IS_TOOLS, others)
    if not tools and sets != min(headings):
        return None  # such as the parts' own sheet, in a workbook that holds both
    found = Columns(line, sheet.rows[line], sets, tools or list(others))
    # Columns of tools differ only in their numbers, unlike "Tool ID" and "Tool name".
    if len({re.sub("[0-9]", "", others[column]).lower() for column in found.tools}) > 1:
        fault = f"cannot tell which of the columns {found.titles(found.tools)} names the tools"
        raise LineError(f'{fault}; head that one "Tool", and rename the others', line)
    return found._replace(tools=[*found.tools, *_spilled(found, used)])


def _header_row(sheet: Sheet, wanted: Collection[str]) -> int | None:
    above_sets = {}
    for line, row in islice(sheet.rows.items(), HEADER_ROWS):
        if any(clean_name(text) in wanted for text in row.values()):
            break
        if len(row) > 1:
            above_sets[line] = {column: text.replace("_", " ") for column, text in row.items()}
    for heading in (_IS_TOOLS, _IS_SETS):
        for line, row in above_sets.items():
            if _headed(heading, row):
                return line
    # "Tool 1" is a tool's name if such cells stand in several rows.
    if any(_headed(_IS_NUMBERED, row) for row in above_sets.values()):
        numbered = [line for line, row in sheet.rows.items() if _headed(_IS_NUMBERED, row)]
        return numbered[0] if len(numbered) == 1 else None
    return None


def _set_column(sheet: Sheet, headings: Row, wanted: Collection[str]) -> int:
    """The one that holds most of the wanted sets, among those so headed if any are."""

    def sets_held(column: int) -> int:
        names = {clean_name(row[column]) for row in sheet.rows.values() if column in row}
        return len(names.intersection(wanted))

    return max(_headed(_IS_SETS, headings) or headings, key=sets_held)


def _spilled(found: Columns, used: list[int]) -> list[int]:
    """A set's tools may run on into columns that have no heading."""
    last = found.tools[-1]
    end = min((column for column in found.headings if column > last), default=used[-1] + 1)
    return [column for column in used if last < column < end]


def _headed(pattern: re.Pattern[str], headings: Row) -> list[int]:
    return [column for column, text in headings.items() if pattern.fullmatch(text)]
