"""Columns that are headed like the parts, but only number the lines."""

import re
from collections.abc import Sequence
from itertools import chain, pairwise

from solvers.formats.marks import whole
from solvers.formats.sheet.contents import holds_marks
from solvers.formats.sheet.grouping import continued, decides, which_parts
from solvers.formats.sheet.headings import Rank, Topic
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import NUMBER

_LINE_STEPS = (1, 10)  # lines are numbered 1, 2, 3 or 10, 20, 30
_SIGN_OF_A_LIST = re.compile(r"[,;+/\n]|[0-9] [A-Z]*[0-9]")


def behind_line_numbers(table: Table, chosen: int, tools: Sequence[int]) -> int:
    """The column of names beside an "Item" that only numbers the lines; else `chosen`."""
    meant = table.meaning(chosen)
    is_sure = meant.rank is Rank.SURE and not meant.is_job
    is_numbering = _counts_up(table, chosen)
    is_pairs = _is_pairs(table, tools)
    if is_sure and not (is_numbering and is_pairs):
        return chosen
    rows = continued(table, chosen)
    if len(set(rows)) < len(rows) and not is_numbering:
        return chosen
    rivals = []
    for column in table.unused():
        if column != chosen and _may_name_parts(table, column, tools, is_pairs and not is_sure):
            names = continued(table, column)
            groups_rows = 1 < len(set(names)) < len(names)
            names_each_row = len(set(names)) == len(names)
            is_rival = groups_rows if is_pairs else names_each_row
            if is_rival:
                rivals.append(column)
    if len(rivals) == 1 and is_numbering and meant.rank is Rank.ITEM:
        table.ignore_column(chosen, "it numbers the lines")
        table.notes.append(f"column {table.title(rivals[0])} is taken for the parts")
        return rivals[0]
    if rivals and is_pairs:  # each part would need one tool only
        raise which_parts(table, chosen, rivals[0])
    return chosen


def numbers_lines(table: Table, column: int) -> bool:
    meant = table.meaning(column)
    return (meant.rank is not Rank.SURE or meant.is_job) and _counts_up(table, column)


def labels_pairs(table: Table, column: int, tools: Sequence[int]) -> bool:
    """Whether it is an "Item" with a number of its own, such as 1.1, for each pair."""
    if table.meaning(column).rank is not Rank.ITEM or not _is_pairs(table, tools):
        return False
    texts = table.texts([column])
    return len(texts) == len(table.rows) and all(map(NUMBER.fullmatch, texts))


def _is_pairs(table: Table, tools: Sequence[int]) -> bool:
    if len(tools) != 1 or table.meaning(tools[0]).is_plural:
        return False
    return not any(map(_SIGN_OF_A_LIST.search, table.texts(tools)))


def _counts_up(table: Table, column: int) -> bool:
    """Whether it runs 1, 2, 3 or 10, 20, 30. Unless it is headed as jobs, it may start again."""
    numbers = (whole(row[column].rstrip(".")) or 0 for row in table.rows.values() if column in row)
    step = next(numbers, 0)
    return step in _LINE_STEPS and all(
        after == before + step or (after == step and not table.meaning(column).is_job)
        for before, after in pairwise(chain([step], numbers))
    )


def _may_name_parts(table: Table, column: int, tools: Sequence[int], any_heading: bool) -> bool:
    topic = table.meaning(column).topic
    if not tools or column >= tools[0]:  # a name to the right of the tools may be theirs
        is_of_tools = bool(tools) and decides(continued(table, tools[0]), continued(table, column))
        if tools and not _is_pairs(table, tools):
            return False
        is_named = topic is Topic.PARTS and not table.meaning(column).is_numbered
        return is_named and not is_of_tools and not holds_marks(table, [column])
    if topic is Topic.UNKNOWN and any_heading:
        return not all(map(NUMBER.fullmatch, table.texts([column])))
    return topic in (Topic.PARTS, Topic.NAME)
