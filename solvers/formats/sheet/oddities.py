"""Cells whose text is not the whole story: hidden, struck out, broken, or changed by Excel."""

import re
from collections.abc import Sequence

from solvers.errors import counted
from solvers.formats.faults import LineError, quoted
from solvers.formats.layout import address
from solvers.formats.sheet.books.shown import GROUP_DIGITS
from solvers.formats.sheet.cells import Oddity, Sheet
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import NUMBER

_ERROR = re.compile(r"#(?:N/A|NV|N/D|[A-ZÄÖÜ¡¿/0]{3,9}[!?])|#{3,}")
_MONTH = (
    "jan|feb|m[aä]r|mrz|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|d[eé][cz]|f[eé]v|avr|jui|ao[uû]|"
    "ene|abr|ago|dic"
)
_DATE = re.compile(
    rf"[0-9]{{1,2}}[-. ]+(?:{_MONTH})[a-z]?\.?(?:[- ][0-9]+)?|(?:{_MONTH})[- ][0-9]{{2}}|"
    r"20[0-9]{2}-[01][0-9]-[0-3][0-9](?: 00:00:00)?|[0-3]?[0-9][./][0-3]?[0-9][./]20[0-9]{2}",
    re.IGNORECASE,
)
_DECIMAL = re.compile(r"[0-9]+\.[0-9]*[1-9][0-9]*")
_NUMBER_LIST = re.compile(r"[0-9]+(?:[,; ]+[0-9]+)+")
_FOR_HIDDEN = "delete what does not count, or give --where"
_AS_TEXT = "format the column as text and type the cell again"


def drop_struck(table: Table, key: int, members: Sequence[int]) -> None:
    """A struck-out name takes its row with it, and the rows that continue it."""
    struck = {place for place, odd in table.sheet.oddities.items() if odd is Oddity.STRUCK}
    if not struck:
        return
    is_struck = False
    for line, row in list(table.rows.items()):
        is_struck = (line, key) in struck if key in row else is_struck
        if is_struck:
            table.ignore_row(line, "it is struck through")
            continue
        for column in members:
            if column in row and (line, column) in struck:
                table.ignore_cell(line, column, "it is struck through")
        if not table.rows[line]:
            del table.rows[line]


def broken_cell(sheet: Sheet, line: int, column: int) -> LineError | None:
    """The error for a cell whose value is not known."""
    cell = f"cell {address(line, column)}"
    shown = sheet.rows.get(line, {}).get(column, "")
    faults: dict[Oddity | None, str] = {
        Oddity.NO_VALUE: f"the formula in {cell} has no value; open the workbook and save it",
        Oddity.ERROR: f"{cell} shows the error {shown}",
        Oddity.PARTLY_STRUCK: f"some of {cell} is struck through; delete what does not count",
    }
    fault = faults.get(sheet.oddities.get((line, column)))
    return LineError(fault, line) if fault else None


def check_used_cells(table: Table, columns: Sequence[int], cure: str = _FOR_HIDDEN) -> None:
    """Refuse a used cell whose value is not known, and tell of those that are hidden."""
    used = set(columns)
    for line, column in table.sheet.oddities:
        is_read = line in table.header.rows or column in table.rows.get(line, {})
        if column in used and is_read and (fault := broken_cell(table.sheet, line, column)):
            raise fault
    if errors := set(filter(_ERROR.fullmatch, table.texts(used))):
        line, column = table.first_place(columns, errors)
        shown = table.rows[line][column]
        raise LineError(f"cell {address(line, column)} shows the error {shown}", line)
    if hidden := sorted(table.sheet.hidden_rows & table.rows.keys()):
        rows = f"{counted(len(hidden), 'hidden row')}, such as row {hidden[0]}"
        table.notes.append(f"read {rows}; {cure}")
    for column in sorted(table.sheet.hidden_columns & used):
        table.notes.append(f"column {table.title(column)} is hidden, but is read")


def check_lists_survived(table: Table, columns: Sequence[int], may_be_lists: bool) -> None:
    """Excel turns the list 2/4 into a date, and 2,4 into a decimal."""
    texts = table.texts(columns)
    odd: dict[Oddity, set[str]] = {oddity: set() for oddity in Oddity}
    for (line, column), oddity in table.sheet.oddities.items():
        if column in columns and column in table.rows.get(line, {}):
            odd[oddity].add(table.rows[line][column])
    if dates := odd[Oddity.DATE] | set(filter(_DATE.fullmatch, texts)):
        line, column = table.first_place(columns, dates)
        fault = f"cell {address(line, column)} holds the date {quoted(table.rows[line][column])}"
        raise LineError(f"{fault}, which may have been a list such as 2/4; {_AS_TEXT}", line)
    has_number_lists = any(map(_NUMBER_LIST.fullmatch, texts - odd[Oddity.DECIMAL]))
    if joined := _joined_lists(texts) | (odd[Oddity.GROUPED] if may_be_lists else set()):
        line, column = table.first_place(columns, joined)
        fault = f"cell {address(line, column)} holds the number {table.rows[line][column]}"
        doubt = f"{fault}, which may have been a list such as 102,104 or a date"
        raise LineError(f"{doubt}; {_AS_TEXT}, with a semicolon after each name", line)
    decimals = odd[Oddity.DECIMAL]
    if has_number_lists or (may_be_lists and all(map(NUMBER.fullmatch, texts))):
        decimals |= set(filter(_DECIMAL.fullmatch, texts))
    if decimals:
        line, column = table.first_place(columns, decimals)
        fault = f"cell {address(line, column)} holds the decimal {table.rows[line][column]}"
        doubt = f"{fault}, which may have been a list such as 2,4"
        if may_be_lists or has_number_lists:
            raise LineError(f"{doubt}; {_AS_TEXT}, with a semicolon after each name", line)
        table.notes.append(f"{doubt}; it is read as one name")


def note_dates(table: Table, key: int) -> None:
    """Excel also makes a date of a name such as 3-12."""
    for (line, column), oddity in table.sheet.oddities.items():
        if oddity is Oddity.DATE and column == key and key in table.rows.get(line, {}):
            date = f"cell {address(line, key)} holds the date {quoted(table.rows[line][key])}"
            table.notes.append(f"{date}, which is read as a name")
            return


def _joined_lists(texts: set[str]) -> set[str]:
    """Numbers far longer than those in the lists around them, as 102104 is beside 101,102,103."""
    lists = (text for text in texts if _NUMBER_LIST.fullmatch(text.replace("/", ",")))
    longest = max((len(name) for text in lists for name in re.findall("[0-9]+", text)), default=0)
    numbers = filter(str.isdecimal, texts if longest else ())
    return {number for number in numbers if len(number) >= longest + GROUP_DIGITS}
