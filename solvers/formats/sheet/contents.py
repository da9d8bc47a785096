"""What the cells of a column show that it holds, whatever its heading says: marks, or counts."""

from collections.abc import Sequence

from solvers.formats.faults import LineError
from solvers.formats.marks import whole
from solvers.formats.sheet.headings import Topic
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import CROSSES, DRAWN_CROSSES, NUMBER, TICKS, marked

_NEEDS_PER_STRAY = 4  # a matrix has at least so many marked needs for each text that is no mark


def holds_marks(table: Table, columns: Sequence[int]) -> bool:
    """Whether the columns are plainly a matrix's. A stray text does not change that."""
    wanted = set(columns)
    meanings = {text: marked(text) for text in table.texts(wanted)}
    rows = [row for row in table.rows.values() if not wanted.isdisjoint(row)]
    may_end_in_totals = len(rows) > (1 if "x" in meanings else 2)
    if may_end_in_totals and all(NUMBER.fullmatch(rows[-1].get(column, "0")) for column in wanted):
        rows.pop()
    marks = [meanings[text] for row in rows for column, text in row.items() if column in wanted]
    return True in marks and _NEEDS_PER_STRAY * marks.count(None) <= marks.count(True)


def check_crosses(table: Table, columns: Sequence[int]) -> None:
    """Refuse marks among which a cross may mean no. Beside ticks and gaps, a typed x is a yes."""
    spellings = {text.lower() for text in table.texts(columns)}
    if not (spellings & CROSSES and spellings & TICKS):
        return
    is_full = all(marked(row.get(column, "")) for row in table.rows.values() for column in columns)
    if is_full or spellings & DRAWN_CROSSES:
        fault = "the table has both ticks and crosses, so a cross may mean yes or no"
        raise LineError(f"{fault}; leave a cell empty for no", next(iter(table.rows)))


def unknown_with_marks(table: Table) -> list[int]:
    """The columns that hold marks under a heading that we do not know, such as a tool's name."""
    return [column for column in table.about(Topic.UNKNOWN) if holds_marks(table, [column])]


def needs_in_row(table: Table, line: int, columns: Sequence[int]) -> int:
    """How many of the columns mark a need in it."""
    row = table.rows[line]
    return sum(bool(marked(row.get(column, ""))) for column in columns)


def ignore_if_count(table: Table, column: int) -> bool:
    """Ignore a column such as "Tools" if it only says how many each row has. Whether it does."""
    meant = table.meaning(column)
    if not meant.is_plural:
        return False
    counts = table.cells(column)
    if not counts or any(whole(text) is None for text in set(counts.values())):
        return False

    others = [table.meaning(other) for other in table.about(meant.topic) if other != column]
    is_beside_names = any(other.is_plural or other.is_numbered for other in others)
    marks = unknown_with_marks(table)
    agreeing = sum(whole(text) == needs_in_row(table, line, marks) for line, text in counts.items())
    # One row may hold the totals.
    counts_marks = len(marks) > 1 and agreeing >= max(1, len(counts) - 1)
    if is_beside_names or counts_marks:
        table.ignore_column(column, "it counts the row's entries")
        return True
    return False
