"""Which rows are data, and which are totals, group headings or footnotes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from solvers.formats.faults import LineError
from solvers.formats.sheet.spill import Likeness
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.totals import TOTAL, drop_totals
from solvers.formats.sheet.words import (
    describes_tools,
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
    are_all_labelled = 2 * len(labels) > len(table.texts([key]))
    for line, row in list(table.rows.items()):
        if used.isdisjoint(row):
            table.ignore_row(line, "it names no part and no tool")
        elif (
            row.get(key) in labels and not are_all_labelled and not _is_like_data(table, line, key)
        ):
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
    are_words = not any(re.search("[0-9]", text) or sounds_like_a_tool(text) for text in texts)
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
    lines = list(table.rows)
    following = dict(pairwise(lines))
    names_head_groups = not any(key in row and len(row) > 1 for row in table.rows.values())

    def is_aside(text: str) -> bool:
        return not names_head_groups and is_caption(text)

    lone = [
        line
        for line, row in table.rows.items()
        if len(row) == 1 and key in row
        if line not in following or key in table.rows[following[line]] or is_aside(row[key])
    ]
    full = sorted(set(lines) - set(lone))
    if not lone or not full:
        return []
    names = {table.rows[line][key] for line in full if key in table.rows[line]}
    merged = {merge.top for merge in table.sheet.merges if merge.left <= key < merge.right}
    are_all_merged = not merged.isdisjoint(full)
    have_digits = len(names) > 1 and all(re.search("[0-9]", name) for name in names)
    have_small_letters = not any(name.isupper() for name in names)
    inner = [line for line in lone if line < full[-1]]
    # Headings divide the whole table, so the first stands at its top and each has rows below it.
    divide_table = (
        len(inner) > 1
        and inner[0] == lines[0]
        and all(len(table.rows[following[line]]) > 1 for line in inner)
        and len(full) >= 2 * len(inner)
    )
    is_spaced = set(table.sheet.rows_above.values()).isdisjoint(full)
    below = (line for line in table.sheet.rows if line > full[-1])
    gap = next((line for line in below if line not in table.sheet.rows_above), None)
    footer = None if is_spaced and len(full) > 1 else gap

    def is_no_part(line: int) -> bool:
        text = table.rows[line][key]
        if text in names:
            return False
        has_digits = bool(re.search("[0-9]", text))
        return (
            is_caption(text)
            or (line in merged and not are_all_merged)
            or (footer is not None and line >= footer)
            or (line < full[-1] and divide_table)
            or (line < full[-1] and have_digits and not has_digits)
            or (line < full[-1] and have_small_letters and text.isupper() and not has_digits)
        )

    return list(filter(is_no_part, lone))
