"""Which rows are data, and which are totals, group headings or footnotes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from solvers.formats.faults import LineError
from solvers.formats.sheet.likeness import Likeness
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.totals import TOTAL, drop_totals
from solvers.formats.sheet.words import (
    are_mostly,
    describes_tools,
    has_digit,
    is_caption,
    is_count_of_things,
    is_label,
    is_undecided,
    marked,
    sounds_like_a_tool,
)

CAPTION = "it is taken for a heading or a remark"


def keep_data_rows(table: Table, key: int, members: Sequence[int]) -> None:
    """`key` is the column that names the rows, and `members` hold their lists or marks."""
    drop_totals(table, key, members)
    _drop_rows_of_no_part(table, key, members)
    used = {key, *members}
    labels = {text for text in table.texts([key]) if is_label(text)}
    if are_mostly(is_label, table.texts([key])):  # then that is how the parts are named
        labels = set()
    for line, row in list(table.rows.items()):
        if used.isdisjoint(row):
            table.ignore_row(line, "it names no part and no tool")
        elif row.get(key) in labels and not _is_like_data(table, line, key):
            table.ignore_row(line, CAPTION)
    for line in _captions(table, key):
        table.ignore_row(line, CAPTION)
    if not table.rows:
        raise LineError("there are no parts below the header", table.layout.header_row)


def drop_footer(table: Table, key: int, members: Sequence[int]) -> None:
    """Below lists and an empty row may stand a legend of the tools, or names and signatures."""
    gaps = [line for line in table.rows if line not in table.sheet.rows_above]
    if not gaps or gaps[-1] == next(iter(table.rows)):
        return
    footer = {line: row for line, row in table.rows.items() if line >= gaps[-1]}
    body = {line: row for line, row in table.rows.items() if line < gaps[-1]}
    likeness = Likeness(replace(table, rows=body), members)
    texts = [row[column] for row in footer.values() for column in members if column in row]
    if not texts or any(map(likeness.fits, texts)):
        return
    is_legend = all(row.get(key) in likeness.names for row in footer.values())
    are_words = not any(has_digit(text) or sounds_like_a_tool(text) for text in texts)
    are_fillers = any(marked(text) is False or is_undecided(text) for text in texts)
    if is_legend or (likeness.are_codes and are_words and not are_fillers):
        for line in footer:
            table.ignore_row(line, "it stands apart, and is unlike the rows above")


def _drop_rows_of_no_part(table: Table, key: int, members: Sequence[int]) -> None:
    """A title that comes again on each page, and rows such as "In magazine"."""
    top = min(table.header.rows, default=0)
    titles = {next(iter(row.values())) for line, row in table.sheet.rows.items() if line < top}
    about_tools = set(filter(describes_tools, table.texts([key])))
    for line, row in list(table.rows.items()):
        if row.get(key) in about_tools:
            table.ignore_row(line, "it tells of the tools, and is no part")
        elif key in row and row.keys().isdisjoint(members):
            if row[key] in titles:
                table.ignore_row(line, "it repeats a title")
            elif is_count_of_things(row[key]):
                table.ignore_row(line, TOTAL)


def _is_like_data(table: Table, line: int, key: int) -> bool:
    """Whether a row whose name looks like a label, such as "Lid:", has the cells of a part."""
    others = [text for column, text in table.rows[line].items() if column != key]
    if any(map(marked, others)):
        return True
    elsewhere = (row.values() for at, row in table.rows.items() if at != line)
    words = {word for text in others for word in re.split(r"[,;] *", text)}
    return bool(words) and any(
        not words.isdisjoint(re.split(r"[,;] *", text)) for texts in elsewhere for text in texts
    )


def _captions(table: Table, key: int) -> list[int]:
    """Of the rows that hold only a name, those that are no part without tools."""
    following = dict(pairwise(table.rows))
    lone = _lone_names(table, key, following)
    full = sorted(table.rows.keys() - set(lone))
    if not lone or not full:
        return []

    names = {table.rows[line][key] for line in full if key in table.rows[line]}
    names_have_digits = len(names) > 1 and all(map(has_digit, names))
    names_have_small_letters = not any(name.isupper() for name in names)
    merged = {merge.top for merge in table.sheet.merges if merge.left <= key < merge.right}
    merges_mark_captions = merged.isdisjoint(full)
    footer = _footer_start(table, full)
    inner = [line for line in lone if line < full[-1]]
    # Headings divide the whole table, so the first stands at its top and each has rows below it.
    divide_table = (
        len(inner) > 1
        and inner[0] == next(iter(table.rows))
        and all(len(table.rows[following[line]]) > 1 for line in inner)
        and len(full) >= 2 * len(inner)
    )

    def is_unlike_names(text: str) -> bool:
        if has_digit(text):
            return False
        return names_have_digits or (names_have_small_letters and text.isupper())

    def is_no_part(line: int) -> bool:
        text = table.rows[line][key]
        if text in names:
            return False
        return (
            is_caption(text)
            or (line in merged and merges_mark_captions)
            or (footer is not None and line >= footer)
            or (line < full[-1] and (divide_table or is_unlike_names(text)))
        )

    return list(filter(is_no_part, lone))


def _lone_names(table: Table, key: int, following: Mapping[int, int]) -> list[int]:
    """The rows that hold only a name, but for those whose tools are in the rows below."""
    names_head_groups = not any(key in row and len(row) > 1 for row in table.rows.values())
    lone = []
    for line, row in table.rows.items():
        if len(row) == 1 and key in row:
            is_continued = line in following and key not in table.rows[following[line]]
            if not is_continued or (not names_head_groups and is_caption(row[key])):
                lone.append(line)
    return lone


def _footer_start(table: Table, full: list[int]) -> int | None:
    """The first row below the `full` ones that follows a gap, unless they all stand apart."""
    sheet = table.sheet
    is_spaced = set(sheet.rows_above.values()).isdisjoint(full)
    if is_spaced and len(full) > 1:
        return None
    below = (line for line in sheet.rows if line > full[-1])
    return next((line for line in below if line not in sheet.rows_above), None)
