"""What a saved plan says, in any of its formats, before its names are looked up."""

import json
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from itertools import pairwise

from solvers.errors import InputError, listed
from solvers.formats.faults import LineError, quoted
from solvers.formats.layout import address
from solvers.formats.sheet.books.load import is_workbook, load_sheets
from solvers.formats.sheet.cells import Oddity, Row, Sheet
from solvers.formats.sheet.delimited import text_sheet
from solvers.formats.text import decode

_NEEDED_COLUMNS = "part", "take_out", "put_in"
_OTHER_COLUMNS = "step", "magazine"
_NO_PLAN = 'no row has the headings "part", "take_out" and "put_in", so this is no saved plan'
_STRUCK = Oddity.STRUCK, Oddity.PARTLY_STRUCK
_STEP_NUMBER = re.compile("[0-9]{1,9}")


@dataclass
class Entry:
    """One step. Each text of its tools may be a list."""

    line: int | None = None
    part: str | None = None
    take_out: list[str] = field(default_factory=list)
    put_in: list[str] = field(default_factory=list)
    magazine: str = ""


@dataclass
class SavedPlan:
    entries: list[Entry]
    notes: list[str] = field(default_factory=list)


def parse_plan(data: bytes, encoding: str | None) -> SavedPlan:
    if is_workbook(data):
        return _from_sheets([sheet for sheet in load_sheets(data) if not sheet.is_hidden])
    text = decode(data, encoding).text
    match text.lstrip()[:1]:
        case "":
            raise InputError("the file is empty")
        case "{":
            return _from_json(text)
        case "<":
            return _from_page(text)
    return _from_sheets([text_sheet(text)])


def _from_sheets(sheets: list[Sheet]) -> SavedPlan:
    plans = [(sheet, line) for sheet in sheets if (line := _header_line(sheet))]
    if not plans:
        raise InputError(_NO_PLAN)
    if len(plans) > 1:
        titles = listed(f'"{sheet.title}"' for sheet, _ in plans)
        raise InputError(f"several sheets hold a plan: {titles}; hide or delete all but one")
    return _from_sheet(*plans[0])


def _header_line(sheet: Sheet) -> int | None:
    return next((line for line, row in sheet.rows.items() if _is_header(row)), None)


def _is_header(row: Row) -> bool:
    return set(map(_key, row.values())).issuperset(_NEEDED_COLUMNS)


def _key(heading: str) -> str:
    return "_".join(heading.lower().replace("-", " ").split())


def _from_sheet(sheet: Sheet, header_line: int) -> SavedPlan:
    columns = _columns(sheet.rows[header_line], header_line)
    plan = SavedPlan([])
    numbers = []
    for line, row in sheet.rows.items():
        cells = {key: row[column] for key, column in columns.items() if column in row}
        if line <= header_line or _is_header(row) or not cells.keys() & _NEEDED_COLUMNS:
            continue
        _check_not_struck(sheet, line, [columns[key] for key in _NEEDED_COLUMNS if key in cells])
        entry = Entry(
            line,
            part=cells.get("part"),
            take_out=[cells.get("take_out", "")],
            put_in=[cells.get("put_in", "")],
            magazine=cells.get("magazine", ""),
        )
        plan.entries.append(entry)
        if _STEP_NUMBER.fullmatch(cells.get("step", "")):
            numbers.append(int(cells["step"]))
    if any(earlier > later for earlier, later in pairwise(numbers)):
        plan.notes.append('the column "step" is out of order; the rows are read from the top down')
    if hidden := [entry.line for entry in plan.entries if entry.line in sheet.hidden_rows]:
        plan.notes.append(f"hidden rows are read too: {listed(hidden)}")
    return plan


def _columns(header: Row, line: int) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, heading in header.items():
        if _key(heading) in columns:
            raise LineError(f"two columns are headed {quoted(heading)}; rename one", line)
        if _key(heading) in (*_NEEDED_COLUMNS, *_OTHER_COLUMNS):
            columns[_key(heading)] = column
    return columns


def _check_not_struck(sheet: Sheet, line: int, columns: list[int]) -> None:
    """An operator would pass over such text, so the printed plan would not be the checked one."""
    for column in columns:
        if sheet.oddities.get((line, column)) in _STRUCK:
            cell = address(line, column)
            raise LineError(f"text in {cell} is struck out; delete it, or remove the stroke", line)


def _from_json(text: str) -> SavedPlan:
    try:
        steps = json.loads(text)["plan"]
        entries = [
            Entry(None, str(step["part"] or ""), _texts(step["take_out"]), _texts(step["put_in"]))
            for step in steps
        ]
    except json.JSONDecodeError as error:
        raise LineError(f"damaged JSON: {error.msg}", error.lineno) from None
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError(
            'expected a "plan" of steps with "part", "take_out" and "put_in"'
        ) from None
    return SavedPlan(entries)


def _texts(tools: object) -> list[str]:
    if not isinstance(tools, list):
        raise TypeError
    return list(map(str, tools))


def _from_page(text: str) -> SavedPlan:
    parser = _PageParser()
    parser.feed(text)
    parser.close()
    if not parser.entries:
        raise InputError("the page has no steps; only one that --plan wrote can be read")
    return SavedPlan(parser.entries)


class _PageParser(HTMLParser):
    """Reads the names that the page shows. The class of each says what it is."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[Entry] = []
        self._key: str | None = None
        self._text = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        key = dict(attrs).get("class")
        if tag == "span" and key in _NEEDED_COLUMNS:
            self._key, self._text = key, ""

    def handle_data(self, data: str) -> None:
        self._text += data

    def handle_endtag(self, tag: str) -> None:
        if tag != "span" or self._key is None:
            return
        if not self.entries or self.entries[-1].part is not None:
            self.entries.append(Entry())
        entry = self.entries[-1]
        entry.line = self.getpos()[0]
        if self._key == "part":
            entry.part = self._text
        else:
            getattr(entry, self._key).append(self._text)
        self._key = None
