"""Find a tool table's sheet, header and columns."""

from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from solvers.errors import InputError, listed
from solvers.formats.faults import LineError, quoted
from solvers.formats.layout import Role
from solvers.formats.sheet.cells import Row, Sheet
from solvers.formats.sheet.header import HEADER_ROWS, Header, header_at
from solvers.formats.sheet.headings import Topic, meaning
from solvers.formats.sheet.table import Table, with_merges_filled
from solvers.formats.sheet.tool_headings import role_of

_WANTED = '"Tool" and any of "Slots", "Loaded" and "Fixed"'


class FoundTable(NamedTuple):
    table: Table
    tools: int
    columns: dict[Role, int]  # those of slots, loaded and fixed that it has


def find_table(sheets: list[Sheet], is_known: Callable[[str], bool]) -> FoundTable:
    """`is_known` says whether a cell names one of the instance's tools."""
    sheet, header = _the_sheet(sheets)
    table = Table.below(sheet, header)
    columns: dict[Role, int] = {}
    for column, role in _roles(header.headings).items():
        if role in columns:
            both = f"the columns {table.title(columns[role])} and {table.title(column)}"
            raise LineError(f"{both} mean the same; keep only one", header.rows[0])
        columns[role] = column
        table.use([column], role)
    # Of "Tool No." and "Tool name", the parts use one.
    candidates = [column for column in _naming(header.headings) if column in table.unused()]
    candidates.sort(key=lambda column: table.meaning(column).topic is not Topic.TOOLS)
    tools = max(candidates, key=lambda column: sum(map(is_known, table.texts([column]))))
    table.use([tools], Role.TOOLS)
    for column in table.unused():
        is_harmless = column in candidates or table.meaning(column).topic is Topic.REMARK
        table.ignore_column(column, f"only {_WANTED} are read", tell=not is_harmless)
    return FoundTable(table, tools, columns)


def _the_sheet(sheets: list[Sheet]) -> tuple[Sheet, Header]:
    headed = [(sheet, header) for sheet in sheets if (header := _header(sheet))]
    if not headed:
        raise InputError(f"no row has the headings {_WANTED}{_first_row(sheets)}")
    # The same workbook may hold the parts.
    tables = [(sheet, header) for sheet, header in headed if not _has_parts(header)] or headed
    if len(tables) > 1:
        titles = listed(f'"{sheet.title}"' for sheet, _ in tables)
        raise InputError(f"the sheets {titles} are all tool tables; hide or delete all but one")
    sheet, header = tables[0]
    return with_merges_filled(sheet), header


def _header(sheet: Sheet) -> Header | None:
    for line, row in islice(sheet.rows.items(), HEADER_ROWS):
        roles = _roles(row)
        others = {column: text for column, text in row.items() if column not in roles}
        if roles and any(meaning(text).topic is Topic.TOOLS for text in others.values()):
            return header_at(sheet, line)
    return None


def _roles(headings: Row) -> dict[int, Role]:
    return {column: role for column, text in headings.items() if (role := role_of(text))}


def _naming(headings: Row) -> list[int]:
    topics = Topic.TOOLS, Topic.NAME
    return [column for column, text in headings.items() if meaning(text).topic in topics]


def _has_parts(header: Header) -> bool:
    return any(meant.topic is Topic.PARTS for meant in header.meanings.values())


def _first_row(sheets: list[Sheet]) -> str:
    rows = (row for sheet in sheets for row in sheet.rows.values())
    texts = [quoted(text) for text in next(rows, {}).values()]
    return f"; the first row has {listed(texts)}" if texts else "; the file is empty"
