"""The magazine's capacity, as a sheet states it above its table, below it, or in a column."""

import re

from solvers.formats.faults import LineError, quoted
from solvers.formats.layout import Role
from solvers.formats.marks import whole
from solvers.formats.sheet.cells import Row
from solvers.formats.sheet.headings import Topic, meaning
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import TOOL_NUMBER

_FOOTER_ROWS = 10  # a capacity below the table is among so many last rows
_CAPACITY_IN_ONE_CELL = re.compile(r"([^:=]+)[:=] *([0-9]+)(?: (?:tools|slots|pockets))?")


def take_capacity_rows(table: Table) -> list[tuple[int, str]]:
    """Set aside the rows above the header and those that state a capacity, which is returned."""
    above = [line for line in table.sheet.rows if line < min(table.header.rows, default=0)]
    stated = []
    for line in above:
        row = table.sheet.rows[line]
        if value := _stated_capacity(row):
            stated.append((line, value))
            table.ignore_row(line, "it states the capacity", tell=False)
        elif any(map(TOOL_NUMBER.match, row.values())):
            table.ignore_row(line, "it is above the header, though it may name tools")
        else:
            table.ignore_row(line, "it is above the header", tell=False)
    for line in list(table.rows)[-_FOOTER_ROWS:]:
        value = _stated_capacity(table.rows[line])
        is_stated = whole(value) is not None and len(table.rows[line]) <= 2
        if is_stated and not _may_be_part(table, line):
            stated.append((line, value))
            table.ignore_row(line, "it states the capacity", tell=False)
    return stated


def capacity_of(table: Table, in_rows: list[tuple[int, str]]) -> int | None:
    """From the rows that state it, or from a column of that name."""
    columns = [column for column in table.about(Topic.CAPACITY) if column in table.unused()]
    table.use(columns, Role.CAPACITY)
    stated = in_rows + [cell for column in columns for cell in table.cells(column).items()]
    for line, value in stated:
        if whole(value) is None or whole(value) != whole(stated[0][1]):
            fault = f"expected one whole number as the capacity, found {quoted(value)}"
            raise LineError(fault, line)
    return whole(stated[0][1]) if stated else None


def _may_be_part(table: Table, line: int) -> bool:
    """Whether it is a row "Magazine, 8" that does not stand apart from the parts."""
    is_attached = line in table.sheet.rows_above
    return is_attached and next(iter(table.rows[line].values())).lower() in ("magazine", "magazin")


def _stated_capacity(row: Row) -> str:
    """The value in a row such as `Capacity, 8`; nothing for any other row."""
    texts = list(row.values())
    for text, following in zip(texts, [*texts[1:], ""], strict=True):
        if match := _CAPACITY_IN_ONE_CELL.fullmatch(text):
            if meaning(match[1]).topic is Topic.CAPACITY:
                return match[2]
        elif meaning(text).topic is Topic.CAPACITY and (len(texts) == 2 or whole(following)):
            return following
    return ""
