"""Cells under no heading. A list of tools may run on into them, or they may hold remarks."""

import re
from collections.abc import Sequence
from itertools import takewhile

from solvers.formats.faults import LineError, quoted
from solvers.formats.layout import address, column_letter
from solvers.formats.names import clean_name
from solvers.formats.sheet.phrases import is_remark, is_speech, may_name_a_tool
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import NUMBER, code_prefix, is_nothing, sounds_like_a_tool

_LONGEST_NAME = 2  # in words, if one of them is such as "new" or "spare"


class Likeness:
    """Tells whether a text looks like the names in some columns."""

    def __init__(self, table: Table, columns: Sequence[int]) -> None:
        texts = [text for text in table.texts(columns) if not is_nothing(text) and text != "0"]
        self.has_lists = any(re.search(r"[;\n]|, |[0-9] T[0-9]", text) for text in texts)
        self.names = {name for text in texts for name in _names(text)}
        self.prefixes = {code_prefix(name) for name in self.names}
        self.are_codes = bool(self.names) and None not in self.prefixes
        plain = [name for name in self.names if may_name_a_tool(name)]
        self.are_plain = self.are_codes or 2 * len(plain) > len(self.names)

    def rules_out(self, text: str) -> bool:
        """Whether the names are plainly tools, and the text has words but none like them."""
        words = text.split()
        has_words = any(word.isalpha() and len(word) > 1 for word in words)
        is_like = may_name_a_tool(text) or any(map(self.fits, filter(code_prefix, words)))
        return self.are_plain and has_words and not is_like

    def fits(self, text: str) -> bool:
        return all(
            name in self.names or code_prefix(name) in self.prefixes - {None}
            for name in _names(text)
        )


def with_spill(table: Table, columns: list[int]) -> list[int]:
    """The columns, and those without a heading into which their lists run on."""
    spill = [
        other
        for column in columns
        for other in takewhile(
            lambda other: not table.heading(other), (c for c in table.columns if c > column)
        )
    ]
    beyond = [c for c in table.columns if c > max(table.header.headings) and c not in spill]
    if not spill and not beyond:
        return columns
    likeness = Likeness(table, columns)
    for column in beyond:
        for line, text in table.cells(column).items():
            if likeness.fits(text) and not NUMBER.fullmatch(text):
                fault = f"{quoted(text)} in cell {address(line, column)} stands under no heading"
                raise LineError(f"{fault}; put each list in one cell, in quotation marks", line)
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
    filled = [column for column in spill if table.cells(column)]
    if filled and not likeness.are_codes:
        table.notes.append(f"column {table.title(filled[0])} has no heading, and is read as tools")
    return sorted(columns + filled)


def _names(text: str) -> list[str]:
    return [
        name for name in map(clean_name, re.split(r"[,;|\n]|(?<=[0-9]) (?=T[0-9])", text)) if name
    ]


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
