"""A list that goes on to the right, in blocks that stand side by side."""

import re
from itertools import pairwise

from solvers.formats.sheet.header import KEY_TOPICS
from solvers.formats.sheet.headings import Rank, Topic, meaning
from solvers.formats.sheet.likeness import Likeness
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import without_continued


def side_by_side(table: Table) -> list[Table]:
    """The blocks, if there are several; else the table."""
    starts = _by_repeated_headings(table) or _by_empty_columns(table)
    if not starts:
        return [table]
    edges = [1, *starts, max(table.columns) + 1]
    table.notes.append(f"the {len(edges) - 1} blocks that stand side by side are read as one list")
    return [table.block(range(start, end)) for start, end in pairwise(edges)]


def _by_repeated_headings(table: Table) -> list[int]:
    """The columns at which the later blocks start. They get the first block's meanings."""
    headed = [column for column in table.columns if table.heading(column)]
    headings = [_without_block_number(table.heading(column)) for column in headed]
    repeated = next((heading for heading in headings if headings.count(heading) > 1), None)
    starts = [index for index, heading in enumerate(headings) if heading == repeated]
    blocks = list(pairwise([0, *starts[1:], len(headed)]))
    are_whole = all(
        {meaning(heading).topic for heading in headings[start:end]} >= set(KEY_TOPICS)
        for start, end in blocks
    )
    if not starts or not are_whole:
        return []
    first_block = {table.heading(column).casefold(): column for column in headed[: starts[1]]}
    for column, heading in zip(headed[starts[1] :], headings[starts[1] :], strict=True):
        table.header.meanings[column] = table.meaning(first_block.get(heading, column))
    return [headed[start] for start in starts[1:]]


def _by_empty_columns(table: Table) -> list[int]:
    """The same for blocks with headings of their own, which name tools of one kind."""
    starts = [after for column, after in pairwise(table.columns) if after > column + 1]
    if not starts:
        return []
    sure = [column for column in table.columns if table.meaning(column).rank is Rank.SURE]
    tools = []
    for start, end in pairwise([1, *starts, max(table.columns) + 1]):
        topics = {column: table.meaning(column).topic for column in sure if start <= column < end}
        if not set(topics.values()).issuperset(KEY_TOPICS):
            return []
        tools.append([column for column, topic in topics.items() if topic is Topic.TOOLS])
    likeness = Likeness(table, tools[0])
    are_alike = all(any(map(likeness.fits, table.texts(columns))) for columns in tools[1:])
    return starts if are_alike else []


def _without_block_number(heading: str) -> str:
    """A later block's heading may be "Part (cont.)", "Part2" or "Part.1"."""
    return re.sub(r"[ ._]*\(?[0-9]\)?$", "", without_continued(heading)).casefold()
