"""A matrix with no heading such as "Part". Its rows, its columns or both may lack names."""

from collections import Counter

from solvers.formats.draft import Draft
from solvers.formats.faults import NoInstanceError
from solvers.formats.layout import Column, Form, Role
from solvers.formats.marks import matrix_draft
from solvers.formats.options import Rows
from solvers.formats.sheet.cells import Row, Sheet
from solvers.formats.sheet.contents import check_crosses
from solvers.formats.sheet.header import Header, header_at
from solvers.formats.sheet.oddities import check_used_cells
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import is_no_mark, marked

_NO_TABLE = (
    'not a format that can be read; a table needs a header such as "Part,Tool" or "Part,Tools", '
    "or else --part-column and --tool-column"
)
_CAPTION_CELLS = 2  # as in "Capacity, 8"


def unheaded_matrix(sheet: Sheet, header_row: int | None) -> tuple[Table, int | None]:
    """The table, and the column of its rows' names if they have any."""
    lines = [line for line in sheet.rows if line >= (header_row or 0)]
    titles = 0 if header_row else _title_count(sheet)
    rows = [sheet.rows[line] for line in lines[titles:]]
    columns = sorted(set().union(*rows))
    if not columns or not _is_marked(rows[1:], first_column=columns[0]):
        raise NoInstanceError(_NO_TABLE)

    first_column = [row.get(columns[0], "") for row in rows[1:]]
    first_row = [rows[0].get(column, "") for column in columns[1:]]
    key = columns[0] if _are_names(first_column) else None
    if header_row or (header_row is None and _are_names(first_row)):
        return Table.below(sheet, header_at(sheet, header_row or lines[titles])), key

    table = Table.below(sheet, Header([], {}, {}))
    for line in lines[:titles]:
        table.ignore_row(line, "it is above the matrix", tell=False)
    return table, key


def bare_matrix(table: Table, rows: Rows | None) -> Draft:
    """A matrix without names. If it leaves its zeros out, an empty column is one of zeros."""
    columns = sorted(set().union(*table.rows.values()))
    check_used_cells(table, columns)
    check_crosses(table, columns)
    if all(map(marked, table.texts(columns))) and table.sheet.width:
        columns = list(range(1, max(table.sheet.width, columns[-1]) + 1))
    cells = [
        (line, [row.get(column, "") for column in columns]) for line, row in table.rows.items()
    ]
    draft = matrix_draft(cells, rows)
    draft.notes, draft.layout = table.notes, table.layout
    table.layout.form, table.layout.rows_are = Form.MATRIX, rows or "parts"
    table.layout.columns = [Column(column, "", Role.MARKS) for column in columns]
    table.layout.data_rows = list(table.rows)
    return draft


def _is_marked(rows: list[Row], first_column: int) -> bool:
    """Whether, right of the first column, more cells mark a need than hold no mark at all."""
    texts = Counter(text for row in rows for at, text in row.items() if at != first_column)
    marks: Counter[bool | None] = Counter()
    for text, count in texts.items():
        marks[marked(text)] += count
    return marks[True] > marks[None]


def _title_count(sheet: Sheet) -> int:
    """How many of the filled rows at the top are titles. If all seem to be, none is."""
    rows = sheet.rows.values()
    widest = max(map(len, rows), default=0)
    return next((index for index, row in enumerate(rows) if not _is_title(row, widest)), 0)


def _is_title(row: Row, widest: int) -> bool:
    is_short = len(row) == 1 or (len(row) == _CAPTION_CELLS and widest > 2 * _CAPTION_CELLS)
    return is_short and all(map(is_no_mark, row.values()))


def _are_names(cells: list[str]) -> bool:
    return 2 * sum(map(is_no_mark, cells)) >= len(cells) > 0
