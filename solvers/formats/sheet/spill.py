"""Cells under no heading. A list of tools may run on into them, or they may hold remarks."""

import re
from collections.abc import Iterator
from itertools import takewhile

from solvers.formats.faults import LineError, quoted
from solvers.formats.layout import address, column_letter
from solvers.formats.sheet.likeness import Likeness
from solvers.formats.sheet.phrases import is_remark, is_speech, may_name_a_tool
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import (
    NUMBER,
    code_prefix,
    is_nothing,
    sounds_like_a_tool,
)

_LONGEST_NAME = 2  # in words, if one of them is such as "new" or "spare"


def with_spill(table: Table, columns: list[int]) -> list[int]:
    """The columns, and those without a heading into which their lists run on."""
    spill = [other for column in columns for other in _unheaded_after(table, column)]
    last_headed = max(table.header.headings, default=0)
    beyond = [column for column in table.columns if column > last_headed and column not in spill]
    if not spill and not beyond:
        return columns

    likeness = Likeness(table, columns)
    _check_no_tools(table, beyond, likeness)
    _drop_remarks(table, columns, spill, likeness)
    filled = [column for column in spill if table.cells(column)]
    if filled and not likeness.are_codes:
        table.notes.append(f"column {table.title(filled[0])} has no heading, and is read as tools")
    return sorted(columns + filled)


def _unheaded_after(table: Table, column: int) -> Iterator[int]:
    """The columns to its right, up to the next one that has a heading."""
    later = (other for other in table.columns if other > column)
    return takewhile(lambda other: not table.heading(other), later)


def _check_no_tools(table: Table, beyond: list[int], likeness: Likeness) -> None:
    """A tool beyond the last heading shows that a list has pushed its row's cells to the right."""
    for column in beyond:
        for line, text in table.cells(column).items():
            if likeness.fits(text) and not NUMBER.fullmatch(text):
                fault = f"{quoted(text)} in cell {address(line, column)} stands under no heading"
                raise LineError(f"{fault}; put each list in one cell, in quotation marks", line)


def _drop_remarks(table: Table, columns: list[int], spill: list[int], likeness: Likeness) -> None:
    """Leave only tools in the columns of `spill`. A cell that could be either is refused."""
    first = table.meaning(columns[0])
    is_open_list = len(columns) == 1 and not likeness.has_lists and not first.is_numbered
    are_numbers = likeness.prefixes == {""}
    has_remark = set()
    for column in spill:
        for line, text in table.cells(column).items():
            follows_list = column - 1 in table.rows[line]
            if is_nothing(text) or text == "0":
                continue
            if likeness.fits(text) and line in has_remark:  # that may have been a part's name
                raise _unclear(table, columns, line, column)
            if likeness.fits(text) and (follows_list or not are_numbers):
                continue
            continues = is_open_list and follows_list
            is_apart = likeness.has_lists or not follows_list
            if _is_aside(text, likeness, continues) or (is_apart and likeness.rules_out(text)):
                table.ignore_cell(line, column, "it has no heading, and is taken for a remark")
                has_remark.add(line)
                continue
            may_go_on = continues and (first.is_plural or sounds_like_a_tool(text))
            if not may_go_on or _is_out_of_place(text, likeness):
                raise _unclear(table, columns, line, column)


def _is_aside(text: str, likeness: Likeness, continues_list: bool) -> bool:
    if is_remark(text):
        return True
    if is_speech(text) and len(text.split()) > 1 and not continues_list:
        return not may_name_a_tool(text) or len(text.split()) > _LONGEST_NAME
    return likeness.are_codes and _is_prose(text) and not continues_list


def _is_prose(text: str) -> bool:
    """Whether it is words without digits, or several words of which none is a tool."""
    words = re.split(r"[\s,;]+", text)
    if may_name_a_tool(text) or any(map(sounds_like_a_tool, words)):
        return False
    return not any(map(str.isdigit, text)) or sum(map(str.isalpha, words)) > 1


def _is_out_of_place(text: str, likeness: Likeness) -> bool:
    """Whether it is a number among words, or words among codes."""
    if NUMBER.fullmatch(text):
        return True
    return likeness.are_codes and code_prefix(text) is None and not may_name_a_tool(text)


def _unclear(table: Table, columns: list[int], line: int, column: int) -> LineError:
    cell = f"{quoted(table.rows[line][column])} in cell {address(line, column)}"
    first, last = column_letter(columns[0]), column_letter(column)
    advice = f"give --tool-column for each column of tools, or a range such as {first}:{last}"
    return LineError(f"cannot tell whether {cell}, under no heading, is a tool; {advice}", line)
