"""The sheets of a file that goes with the parts: a catalogue, or a tool table."""

from functools import lru_cache

from solvers.formats.options import SIDE_FILES
from solvers.formats.sheet.books.load import is_workbook, load_sheets
from solvers.formats.sheet.cells import Sheet
from solvers.formats.sheet.delimited import text_sheet
from solvers.formats.text import check_western, decode


@lru_cache(maxsize=len(SIDE_FILES))  # a launch's files share them, and they may load for seconds
def visible_sheets(data: bytes, encoding: str | None) -> list[Sheet]:
    if is_workbook(data):
        return [sheet for sheet in load_sheets(data) if not sheet.is_hidden]
    text, encoding_assumed = decode(data, encoding)
    if encoding_assumed:
        check_western(data)
    return [text_sheet(text)]
