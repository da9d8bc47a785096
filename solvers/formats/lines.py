"""The lines of a matrix that is saved as plain text: their cells, and the remarks around them."""

import re
from typing import NamedTuple

from solvers.formats.marks import mark

CELL_SEPARATOR = re.compile("[,;\t]")

_CONTENT = re.compile(r'[^\s,;"]')  # a spreadsheet saves an empty row as ,,, or "",""
_ONLY_NUMBERS = re.compile(r'["\s]*[-+]?[0-9][-+0-9.,;"\seE]*')
# Three characters without a digit, or a word, or a sign that opens a comment or a ruled line.
_START_OF_REMARK = re.compile(r"[^0-9]{3}|\W*[^\W\d_]{2}|[#%/=*-]")


class Line(NamedTuple):
    number: int  # from 1
    text: str  # without spaces at either end

    def cells(self) -> list[str]:
        text = self.text.replace('"', "")
        # The comma comes last, since beside another separator it is a decimal comma.
        separator = next((sign for sign in ";\t," if sign in text), None)
        # Tabs may be mixed with spaces. Only two in a row, around an empty cell, differ from them.
        if separator in (None, "\t") and "\t\t" not in text:
            return text.split()
        return [cell.strip() for cell in text.rstrip(" \t;,").split(separator)]

    def is_numbers(self) -> bool:
        return bool(_ONLY_NUMBERS.fullmatch(self.text))

    def is_marks(self) -> bool:
        """Whether it is a row such as `x,,x`: marks between separators, with at least one need."""
        marks = {mark(cell.strip(' "')) for cell in CELL_SEPARATOR.split(self.text)}
        return None not in marks and True in marks

    def is_remark(self) -> bool:
        if not _START_OF_REMARK.match(self.text):
            return False
        return not self.is_numbers() and not self.is_marks()


def filled_lines(text: str) -> list[Line]:
    numbered = enumerate(text.split("\n"), 1)
    return [Line(number, line.strip()) for number, line in numbered if _CONTENT.search(line)]


def without_closing_remarks(lines: list[Line]) -> list[Line]:
    """Public files often end in a remark, such as a best known value."""
    end = len(lines)
    while end and lines[end - 1].is_remark():
        end -= 1
    return lines[:end]
