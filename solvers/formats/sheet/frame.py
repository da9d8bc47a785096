"""What stands around a table's data: repeated headers, and other tables."""

from itertools import pairwise

from solvers.formats.faults import LineError
from solvers.formats.sheet.cells import Row
from solvers.formats.sheet.header import KEY_TOPICS
from solvers.formats.sheet.headings import Rank, Topic, meaning
from solvers.formats.sheet.table import Table

_OTHER_TABLE = "it belongs to another table"


def drop_other_headers(table: Table) -> None:
    """Printed pages repeat the header. Another header starts another table."""
    headers = [table.sheet.rows[line] for line in table.header.rows]
    in_other_table = False
    for line, row in list(table.rows.items()):
        if row in headers:
            in_other_table = False
            table.ignore_row(line, "it repeats the header", tell=False)
            continue
        above = table.sheet.rows_above.get(line)
        is_set_off = above is None or len(table.sheet.rows[above]) == 1
        if is_set_off and (topics := _headed_keys(row)):
            if _has_meanings_of_header(table, row):
                table.ignore_row(line, "it repeats the header", tell=False)
                continue
            if len(topics) == len(KEY_TOPICS):
                advice = "give it the first one's header, or a sheet of its own"
                raise LineError(f"a second table of parts and tools starts here; {advice}", line)
            in_other_table = True
        if in_other_table:
            table.ignore_row(line, _OTHER_TABLE)


def drop_table_beside(table: Table) -> None:
    """A list of the tools and their descriptions may stand to the right, past an empty column."""
    gap = next((after for at, after in pairwise(table.columns) if after > at + 1), None)
    if gap is None:
        return
    left = {table.meaning(column).topic for column in table.columns if column < gap}
    right = [column for column in table.columns if column >= gap]
    topics = {table.meaning(column).topic for column in right}
    first = table.meaning(gap)
    lists_tools = first.topic is Topic.TOOLS and not first.is_numbered and not first.is_plural
    is_catalogue = lists_tools and Topic.PARTS not in topics and topics & {Topic.NAME, Topic.DETAIL}
    if is_catalogue and left.issuperset(KEY_TOPICS):
        for column in right:
            table.ignore_column(column, _OTHER_TABLE, tell=column == gap)
            del table.columns[column]
        for line in [line for line, row in table.rows.items() if min(row) >= gap]:
            table.ignore_row(line, _OTHER_TABLE, tell=False)
        table.rows = table.block(range(gap)).rows


def _headed_keys(row: Row) -> set[Topic]:
    """Whether a row heads parts, tools or both. Nothing if it is no header."""
    meanings = [meaning(text) for text in row.values()] if len(row) > 1 else []
    keys = [found for found in meanings if found.topic in KEY_TOPICS]
    if not any(found.rank is Rank.SURE and not found.is_numbered for found in keys):
        return set()
    known = sum(found.topic is not Topic.UNKNOWN for found in meanings)
    return {found.topic for found in keys} if known > 1 else set()


def _has_meanings_of_header(table: Table, row: Row) -> bool:
    topics = {column: meaning(text).topic for column, text in row.items()}
    is_same = all(table.meaning(column).topic is topic for column, topic in topics.items())
    return is_same and Topic.UNKNOWN not in topics.values()
