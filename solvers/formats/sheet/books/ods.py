"""The sheets of an ods file. It says "and a million more like it" of rows, columns and cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from solvers.errors import InputError
from solvers.formats.sheet.books import shown
from solvers.formats.sheet.books.filling import LAST_COLUMN, finished, put
from solvers.formats.sheet.books.markup import attributes, local, walk
from solvers.formats.sheet.books.shown import Run, Shown
from solvers.formats.sheet.cells import Merge, Oddity, Sheet

_MAX_CELLS = 5_000_000  # a few bytes can repeat a filled cell billions of times
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|#NV|Err:[0-9]+")
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}


@dataclass
class _Styles:
    """By their names."""

    parents: dict[str, str] = field(default_factory=dict)
    strikes: dict[str, bool] = field(default_factory=dict)
    hidden: set[str] = field(default_factory=set)

    def add(self, style: Element) -> None:
        own = attributes(style)
        name = own.get("name", "")
        if parent := own.get("parent-style-name"):
            self.parents[name] = parent
        for properties in map(attributes, style):
            if line := properties.get("text-line-through-style"):
                self.strikes[name] = line != "none"
            if properties.get("display") == "false":
                self.hidden.add(name)

    def is_struck(self, name: str | None) -> bool | None:
        """None if neither the style nor an ancestor says."""
        seen = set()
        while name and name not in seen:
            if name in self.strikes:
                return self.strikes[name]
            seen.add(name)
            name = self.parents.get(name)
        return None


@dataclass
class _OpenSheet:
    """A sheet that is being read."""

    sheet: Sheet
    styles: _Styles
    column_styles: list[str | None] = field(default_factory=list)
    next_row: int = 1

    def add_columns(self, element: Element) -> None:
        own = attributes(element)
        before = len(self.column_styles)
        count = min(int(own.get("number-columns-repeated", 1)), LAST_COLUMN - before)
        self.column_styles += [own.get("default-cell-style-name")] * count
        if own.get("visibility", "visible") != "visible":
            self.sheet.hidden_columns.update(range(before + 1, before + count + 1))

    def add_rows(self, element: Element, cells_allowed: int) -> int:
        """Returns the number of filled cells."""
        own = attributes(element)
        count = max(int(own.get("number-rows-repeated", 1)), 1)
        rows = range(self.next_row, self.next_row + count)
        self.next_row = rows.stop
        filled = 0
        for columns, cell in _cells(element):
            style = attributes(cell).get("style-name") or own.get("default-cell-style-name")
            if not _cell(cell, self.styles, style).text.strip():
                continue
            filled += count * len(columns)
            if filled > cells_allowed:
                raise InputError(f"the workbook is past the limit of {_MAX_CELLS:,} filled cells")
            for column in columns:
                self._add_cells(cell, rows, column, style or self._column_style(column))
        if filled and own.get("visibility", "visible") != "visible":
            self.sheet.hidden_rows.update(rows)
        return filled

    def _column_style(self, column: int) -> str | None:
        return self.column_styles[column - 1] if column <= len(self.column_styles) else None

    def _add_cells(self, cell: Element, rows: range, column: int, style: str | None) -> None:
        own = attributes(cell)
        more_rows = int(own.get("number-rows-spanned", 1)) - 1
        more_columns = int(own.get("number-columns-spanned", 1)) - 1
        content = _cell(cell, self.styles, style)
        for row in rows:
            put(self.sheet, row, column, content)
            if more_rows or more_columns:
                self.sheet.merges.append(Merge(row, column, row + more_rows, column + more_columns))


def load_ods(archive: ZipFile) -> list[Sheet]:
    styles = _Styles()
    if "styles.xml" in archive.namelist():
        for _, style in walk(archive, "styles.xml", ["style"]):
            styles.add(style)
    tables: list[_OpenSheet] = []
    filled = 0
    # Drawings and links to other programs may hold tables of their own, so they are taken whole.
    whole = ["style", "table-column", "table-row", "shapes", "dde-links"]
    for name, element in walk(archive, "content.xml", whole, opening=["table"]):
        if name == "style":
            styles.add(element)
        elif name == "table":
            own = attributes(element)
            sheet = Sheet(own.get("name", ""), is_hidden=own.get("style-name") in styles.hidden)
            tables.append(_OpenSheet(sheet, styles))
        elif name == "table-column":
            tables[-1].add_columns(element)
        elif name == "table-row":
            filled += tables[-1].add_rows(element, _MAX_CELLS - filled)
    return [finished(table.sheet) for table in tables]


def _cells(row: Element) -> Iterator[tuple[range, Element]]:
    """Each cell that no merge covers, with the columns that repeat it."""
    column = 1
    for cell in row:
        count = max(int(attributes(cell).get("number-columns-repeated", 1)), 1)
        if local(cell.tag) == "table-cell":
            yield range(column, column + count), cell
        column += count


def _cell(cell: Element, styles: _Styles, style: str | None) -> Shown:
    own = attributes(cell)  # LibreOffice's own `value-type` comes last, and knows of errors
    kind = own.get("value-type")
    is_struck = bool(styles.is_struck(style))
    paragraphs = [piece for piece in cell if local(piece.tag) == "p"]
    runs: list[Run] = []
    for paragraph in paragraphs:
        runs += [*_runs(paragraph, styles, None), Run("\n")]
    display = shown.text_of_runs(runs or [Run(own.get("string-value", ""))], is_struck)
    if kind == "error" or ("formula" in own and _ERROR.fullmatch(display.text.strip())):
        return Shown(display.text.strip() or "#N/A", Oddity.ERROR)
    if "formula" in own and kind is None and not paragraphs:
        return Shown(own["formula"].removeprefix("of:"), Oddity.NO_VALUE)
    if kind in ("float", "percentage", "currency") and "value" in own:
        value = shown.displayed_number(float(own["value"]), display.text)
    elif kind == "boolean":
        value = Shown(str(own.get("boolean-value") == "true"))
    elif kind in ("date", "time"):
        value = shown.iso_date(own.get("date-value") or display.text.strip())
    else:
        return display
    return shown.struck_if(is_struck, value)


def _runs(element: Element, styles: _Styles, is_struck: bool | None) -> Iterator[Run]:
    own_strike = styles.is_struck(attributes(element).get("style-name"))
    if own_strike is not None:
        is_struck = own_strike
    yield Run(_SPACES.get(local(element.tag)) or element.text or "", is_struck)
    for piece in element:
        if local(piece.tag) != "annotation":
            yield from _runs(piece, styles, is_struck)
        yield Run(piece.tail or "", is_struck)
