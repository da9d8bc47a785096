"""Which columns name the tools, by their headings and by their cells."""

import re
from collections.abc import Collection

from solvers.errors import InputError
from solvers.formats.layout import Role
from solvers.formats.sheet.contents import holds_marks, ignore_if_count
from solvers.formats.sheet.headings import Rank, Topic, is_place, names_a_stage
from solvers.formats.sheet.needed import asks_if_needed
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import (
    NUMBER,
    TOOL_NUMBER,
    are_mostly,
    is_no_mark,
    is_nothing,
    marked,
    sounds_like_a_tool,
    without_continued,
)


def tool_columns(table: Table) -> list[int]:
    """The columns whose cells name tools; none in a matrix that has a column for each tool."""
    found = [column for column in table.about(Topic.TOOLS) if not ignore_if_count(table, column)]
    if len(found) > 1:
        found = [column for column in found if not asks_if_needed(table, column)]
    if not found:
        return _places_of_tools(table)
    series = [column for column in found if table.meaning(column).is_numbered]
    single = [column for column in found if column not in series]
    if holds_marks(table, series):
        series = []
    loose = [column for column in single if table.meaning(column).rank is Rank.LOOSE]
    single = [column for column in single if column not in loose]
    loose = [column for column in loose if _holds_names(table, column)]
    are_stages = all(names_a_stage(table.heading(column)) for column in loose)
    if loose and (single or series or (len(loose) > 1 and not are_stages)):
        raise _which_tools(table, sorted(loose + single + series))
    if series:
        if any(table.meaning(column).is_plural or column > series[0] for column in single):
            raise _which_tools(table, sorted(single + series))
        return sorted(single + _without_names_of_codes(table, series))
    if len({without_continued(table.heading(column)).casefold() for column in single}) > 1:
        return [_finest_tools(table, single)]
    return single or loose


def _places_of_tools(table: Table) -> list[int]:
    """Columns such as "Op 10" or "Pocket 2", if their cells plainly name tools."""
    places = [column for column in table.columns if is_place(table.heading(column))]
    if any(map(marked, table.texts(places))):
        return []
    texts = list(filter(is_no_mark, table.texts(places)))
    return places if len(places) > 1 and are_mostly(_names_a_tool, texts) else []


def _names_a_tool(text: str) -> bool:
    return any(map(sounds_like_a_tool, [text, *text.split(",")]))


def _holds_names(table: Table, column: int) -> bool:
    return any(map(is_no_mark, table.texts([column])))


def _without_names_of_codes(table: Table, series: list[int]) -> list[int]:
    """Of "Tool 1 No." and "Tool 1 name", the first."""
    by_number: dict[str, list[int]] = {}
    for column in series:
        digits = "".join(filter(str.isdigit, table.heading(column)))
        by_number.setdefault(digits or table.heading(column), []).append(column)
    kept = []
    for columns in by_number.values():
        are_alike = len({table.heading(column) for column in columns}) == 1
        kept += columns if are_alike else [_finest_tools(table, columns)]
    return kept


def _finest_tools(table: Table, columns: list[int]) -> int:
    """Of a tool's number and its name, the one that tells all tools apart."""
    columns = [column for column in columns if table.cells(column)] or columns
    chosen = next((column for column in columns if table.meaning(column).is_code), columns[0])
    others = [column for column in columns if column != chosen]
    for other in others:
        pairs = {(row.get(chosen), row[other]) for row in table.rows.values() if other in row}
        codes = {code for code, _ in pairs}
        names = {name for _, name in pairs}
        tells_apart = table.meaning(chosen).is_code or len(names) == len(pairs)
        are_more_tools = table.meaning(other).is_plural and not table.meaning(chosen).is_code
        if are_more_tools or None in codes or len(codes) < len(pairs) or not tells_apart:
            raise _which_tools(table, columns)
        table.ignore_column(other, f"it describes the tools of {table.title(chosen)}", tell=True)
    return chosen


def _which_tools(table: Table, columns: list[int]) -> InputError:
    titles = " and ".join(map(table.title, columns))
    fault = f"cannot tell which of the columns {titles} names the tools"
    return InputError(f"{fault}; give --tool-column for each that does")


def check_none_left_out(table: Table, tools: Collection[str]) -> None:
    """Refuse to ignore a column with an unknown heading whose cells are like the tools read."""
    are_numbered = any(map(TOOL_NUMBER.fullmatch, tools))

    def is_like_a_tool(text: str) -> bool:
        first = re.split("[,;]", text)[0]
        is_known = first in tools and not NUMBER.fullmatch(first)
        return is_known or (are_numbered and bool(TOOL_NUMBER.fullmatch(first)))

    for column in table.unused():
        if table.meaning(column).topic is not Topic.UNKNOWN or table.columns[column].reason:
            continue
        texts = [text for text in table.texts([column]) if not is_nothing(text)]
        if are_mostly(is_like_a_tool, texts):
            raise _which_tools(table, sorted([*table.with_role(Role.TOOLS), column]))
