"""The sheets of an xlsx or xlsm file.

openpyxl either makes an object for every cell of a merge, or pads each row to its last styled
cell and tells nothing of merges. So the cells are read from the XML here.
"""

import posixpath
import re
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import coordinate_to_tuple

from solvers.formats.sheet.books import shown
from solvers.formats.sheet.books.filling import LAST_COLUMN, finished, put
from solvers.formats.sheet.books.markup import attributes, child, local, walk
from solvers.formats.sheet.books.shown import Run, Shown
from solvers.formats.sheet.cells import Merge, Oddity, Place, Sheet

WORKBOOK = "xl/workbook.xml"

_RELATIONS = "xl/_rels/workbook.xml.rels"
_TRUE = ("1", "true")
_ESCAPE = re.compile("_x(00[01][0-9A-F]|005F)_")  # of a control character or an underscore
_EAST_ASIAN_DATES = (*range(27, 37), *range(50, 59))  # built-in formats that openpyxl lacks


class _Style(NamedTuple):
    number_format: str = "General"
    is_struck: bool = False


@dataclass
class _Book:
    """What all sheets share."""

    strings: list[list[Run]]
    styles: dict[int, _Style]
    from_1904: bool = False
    asks_for_calculation: bool = False


def load_xlsx(archive: ZipFile) -> list[Sheet]:
    members: dict[str, str] = {}  # by the relation's id, and by its kind
    for _, relation in walk(archive, _RELATIONS, ["Relationship"]):
        member = posixpath.normpath(posixpath.join("/xl", relation.attrib["Target"])).lstrip("/")
        if member in archive.namelist():
            kind = posixpath.basename(relation.attrib["Type"])
            members[relation.attrib["Id"]] = members[kind] = member
    book = _Book(
        _strings(archive, members["sharedStrings"]) if "sharedStrings" in members else [],
        _styles(archive, members["styles"]) if "styles" in members else {},
    )
    listed = []
    for name, element in walk(archive, WORKBOOK, ["workbookPr", "calcPr", "sheet"]):
        if name == "sheet":
            listed.append(attributes(element))
        book.from_1904 |= element.get("date1904") in _TRUE
        book.asks_for_calculation |= element.get("fullCalcOnLoad") in _TRUE
    sheets = []
    for entry in listed:
        if entry.get("id"):  # a module of macros has none
            sheet = Sheet(entry["name"], is_hidden=entry.get("state", "visible") != "visible")
            _fill(sheet, archive, members[entry["id"]], book)
            sheets.append(finished(sheet))
    return sheets


def _strings(archive: ZipFile, member: str) -> list[list[Run]]:
    return [_runs(string) for _, string in walk(archive, member, ["si"])]


def _runs(string: Element) -> list[Run]:
    font = child(string, "rPr")
    runs = []
    for piece in string:
        if local(piece.tag) == "r":
            runs += _runs(piece)
        elif local(piece.tag) == "t":
            text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), piece.text or "")
            runs.append(Run(text, None if font is None else _is_struck(font)))
    return runs


def _is_struck(font: Element) -> bool:
    strike = child(font, "strike")
    return strike is not None and strike.get("val", "1") in _TRUE


def _styles(archive: ZipFile, member: str) -> dict[int, _Style]:
    lists = dict(walk(archive, member, ["numFmts", "fonts", "cellXfs"]))
    formats = dict.fromkeys(_EAST_ASIAN_DATES, "yyyy-mm-dd") | dict(BUILTIN_FORMATS)
    for custom in lists.get("numFmts", ()):
        formats[int(custom.attrib["numFmtId"])] = custom.get("formatCode", "")
    struck_fonts = {index for index, font in enumerate(lists.get("fonts", ())) if _is_struck(font)}
    return {
        index: _Style(
            formats.get(int(style.get("numFmtId", 0)), "General"),
            int(style.get("fontId", 0)) in struck_fonts,
        )
        for index, style in enumerate(lists.get("cellXfs", ()))
    }


def _fill(sheet: Sheet, archive: ZipFile, member: str, book: _Book) -> None:
    row = column = 0
    formulas: dict[Place, str] = {}
    formula_values = set()
    for name, element in walk(archive, member, ["c", "col", "mergeCell"], opening=["row"]):
        if name == "c":
            reference = element.get("r")
            row, column = coordinate_to_tuple(reference) if reference else (row, column + 1)
            if len(element):
                content = {local(piece.tag): piece for piece in element}
                put(sheet, row, column, _cell(element, content, book))
                if "f" in content and "v" in content:
                    formulas[row, column] = content["f"].text or ""
                    formula_values.add(content["v"].text)
        elif name == "row":
            row, column = int(float(element.get("r", row + 1))), 0
            if _is_hidden(element, "ht"):
                sheet.hidden_rows.add(row)
        elif name == "mergeCell":
            first, _, last = element.attrib["ref"].replace("$", "").partition(":")
            if last:
                sheet.merges.append(Merge(*coordinate_to_tuple(first), *coordinate_to_tuple(last)))
        elif _is_hidden(element, "width"):
            rightmost = min(int(element.attrib["max"]), LAST_COLUMN)
            sheet.hidden_columns.update(range(max(int(element.attrib["min"]), 1), rightmost + 1))
    # XlsxWriter, and so pandas, saves 0 for every formula and leaves the work to the next program.
    if book.asks_for_calculation and formula_values == {"0"}:
        for place, formula in formulas.items():
            put(sheet, *place, Shown(f"={formula}", Oddity.NO_VALUE))


def _is_hidden(row_or_column: Element, size_attribute: str) -> bool:
    return row_or_column.get("hidden") in _TRUE or row_or_column.get(size_attribute) == "0"


def _cell(cell: Element, content: dict[str, Element], book: _Book) -> Shown:
    kind = cell.get("t", "n")
    style = book.styles.get(int(cell.get("s") or 0)) or _Style()
    if "is" in content:
        return shown.text_of_runs(_runs(content["is"]), style.is_struck)
    value = content["v"].text if "v" in content else None
    if not value:
        gives_empty_text = kind == "str" and "v" in content
        if "f" in content and not gives_empty_text:
            return Shown(f"={content['f'].text or ''}", Oddity.NO_VALUE)
        return Shown("")
    if kind == "s":
        return shown.text_of_runs(book.strings[int(value)], style.is_struck)
    if kind == "e":
        return Shown(value, Oddity.ERROR)
    return shown.struck_if(style.is_struck, _value(value, kind, style, book))


def _value(value: str, kind: str, style: _Style, book: _Book) -> Shown:
    if kind == "n":
        number = int(value) if value.isdecimal() else float(value)
        return shown.formatted_number(number, style.number_format, book.from_1904)
    if kind == "b":
        return Shown(str(value in _TRUE))
    return shown.iso_date(value) if kind == "d" else Shown(value)
