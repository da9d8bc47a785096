"""A plan, or a tool table, as an xlsx workbook in which every name is a cell of text."""

import io
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from cli.plan.facts import Facts, named_steps
from cli.plan.names import joined
from cli.plan.stages import stages_of
from cli.plan.wording import heading, tools_at_start
from runner.reporting.printable import printable
from solvers.errors import InputError

# In characters. The last column is for looking up, so it is neither wrapped nor printed.
_PLAN_WIDTHS = {"stop": 11, "take_out": 45, "put_in": 45, "step": 7, "part": 30, "magazine": 45}
_WRAPPED_COLUMNS = "take_out", "put_in", "part"
_WIDEST_COLUMN = 255  # Excel's limit
_WIDTH_STEP = 5  # by which a column is widened
_FIRST_ROW = 2  # below the header
_MOST_TEXT_LINES = 27  # that Excel's highest row shows
_LINE_POINTS = 15
_LETTER_WIDTH = 1.25  # of a capital, in the digits that measure a column
_TABLE_WIDTH = 24
_SUMMARY_WIDTH = 100

_LONGEST_CELL = 32_767  # characters; Excel's limit
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would show _x0041_ as A
_TEXT_FORMAT = "@"  # so that what is typed into the cell later stays text too

_WRAPPED = Alignment(horizontal="left", vertical="top", wrap_text=True)
_UNWRAPPED = Alignment(horizontal="left", vertical="top")
_BOLD = Font(name="Calibri", size=11, bold=True)
_RULE_ABOVE = Border(top=Side(style="thin"))
_SHADE = PatternFill("solid", fgColor="EEEEEE")


def plan_workbook(facts: Facts, verdict: Sequence[str]) -> bytes:
    """A row per step, with a rule and a shade where a stage begins, and a sheet with the counts."""
    instance = facts.instance
    stages = stages_of(instance, facts.steps)
    titles = {stage.start: stage.title for stage in stages}
    steps = named_steps(instance, [step for stage in stages for step in stage.steps])
    rows = [joined(step) | {"stop": titles.get(at, "")} for at, step in enumerate(steps)]
    for row in rows:
        if len(row["magazine"]) > _LONGEST_CELL:
            row["magazine"] = ""  # it follows from the other columns
    book = Workbook()
    sheet = book.worksheets[0]
    widths = _PLAN_WIDTHS | {name: _fitting_width(name, rows) for name in _WRAPPED_COLUMNS}
    _fill(sheet, "Plan", widths, rows)
    _fit_heights(sheet, widths, rows)
    _mark_stages(sheet, titles)
    _prepare_for_print(sheet)
    at_start = [f"{title}: {', '.join(names)}" for title, names in tools_at_start(instance).items()]
    _add_summary(book, [heading(instance), *verdict, *at_start])
    return _saved(book)


def table_workbook(title: str, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> bytes:
    book = Workbook()
    _fill(book.worksheets[0], title, dict.fromkeys(columns, _TABLE_WIDTH), rows)
    return _saved(book)


def _fitting_width(column: str, rows: Iterable[Mapping[str, Any]]) -> int:
    """Its usual width, or more if its longest text would not show in the highest row."""
    longest = max((row[column] for row in rows), key=len)
    widths = range(_PLAN_WIDTHS[column], _WIDEST_COLUMN, _WIDTH_STEP)
    return next(
        (each for each in widths if _text_lines(longest, each) <= _MOST_TEXT_LINES), _WIDEST_COLUMN
    )


def _fit_heights(
    sheet: Worksheet, widths: Mapping[str, int], rows: Iterable[Mapping[str, Any]]
) -> None:
    """Not every program makes room for wrapped text."""
    for line, row in enumerate(rows, _FIRST_ROW):
        text_lines = max(_text_lines(row[name], widths[name]) for name in _WRAPPED_COLUMNS)
        if text_lines > 1:
            sheet.row_dimensions[line].height = min(text_lines, _MOST_TEXT_LINES) * _LINE_POINTS


def _text_lines(text: str, width: int) -> int:
    return len(textwrap.wrap(text, int(width / _LETTER_WIDTH)))


def _fill(
    sheet: Worksheet, title: str, widths: Mapping[str, int], rows: Iterable[Mapping[str, Any]]
) -> None:
    sheet.title = title
    sheet.freeze_panes = "A2"
    for column, (name, width) in enumerate(widths.items(), 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
        sheet.cell(1, column, name).font = _BOLD
    for line, row in enumerate(rows, _FIRST_ROW):
        for column, name in enumerate(widths, 1):
            _write(sheet, line, column, row[name])


def _write(sheet: Worksheet, line: int, column: int, value: str | int) -> None:
    cell = sheet.cell(line, column)
    cell.alignment = _WRAPPED
    if isinstance(value, int):
        cell.value = value
        return
    cell.number_format = _TEXT_FORMAT
    if text := _LOOKS_ESCAPED.sub("_x005F_", printable(value)):
        if len(text) > _LONGEST_CELL:
            limit = f"a workbook's cell holds at most {_LONGEST_CELL:,} characters"
            raise InputError(f"{limit}, and row {line} needs more; save it as CSV instead")
        cell.value = text
        cell.data_type = "s"  # openpyxl takes =A1 for a formula, and #N/A for an error


def _mark_stages(sheet: Worksheet, starts: Iterable[int]) -> None:
    columns = range(1, len(_PLAN_WIDTHS) + 1)
    for start in starts:
        line = _FIRST_ROW + start
        sheet.cell(line, 1).font = _BOLD
        for column in columns:
            sheet.cell(line, column).border = _RULE_ABOVE
            sheet.cell(line, column).fill = _SHADE
    for (cell,) in sheet.iter_rows(min_col=columns[-1], max_col=columns[-1]):
        cell.alignment = _UNWRAPPED


def _prepare_for_print(sheet: Worksheet) -> None:
    sheet.print_area = f"A1:{get_column_letter(len(_PLAN_WIDTHS) - 1)}{sheet.max_row}"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.fitToHeight = 0  # one page wide, and as many long as it takes


def _add_summary(book: Workbook, sentences: Iterable[str]) -> None:
    sheet = book.create_sheet("Summary")
    sheet.column_dimensions["A"].width = _SUMMARY_WIDTH
    lines = [line for sentence in sentences for line in textwrap.wrap(sentence, _SUMMARY_WIDTH)]
    for number, line in enumerate(lines, 1):
        _write(sheet, number, 1, line)


def _saved(book: Workbook) -> bytes:
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
