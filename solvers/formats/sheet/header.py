"""Find a table's header, which may take two rows, and the columns that a user names."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from solvers.errors import InputError
from solvers.formats.faults import LineError, quoted
from solvers.formats.layout import column_letter, column_number, column_title
from solvers.formats.sheet.cells import Row, Sheet
from solvers.formats.sheet.headings import Meaning, Rank, Topic, folded, is_qualifier, meaning
from solvers.formats.sheet.words import NUMBER, marked

HEADER_ROWS = 30  # a header is looked for among so many filled rows
KEY_TOPICS = (Topic.PARTS, Topic.TOOLS)

_SAMPLE_ROWS = 50
_LISTED_COLUMNS = 12
_LETTERS = re.compile(r"([A-Z]{1,3})(?::([A-Z]{1,3}))?", re.IGNORECASE)


class Header(NamedTuple):
    rows: list[int]  # none, one or two
    headings: Row
    meanings: dict[int, Meaning]


class _Score(NamedTuple):
    """How much a row looks like the header. The fields count in this order."""

    named_headings: int  # of those that the user gave
    heads_both: bool  # the parts and the tools
    is_sure: bool  # it heads both, and holds no number
    width: int  # 0 for a sure row, so that the first of those wins


def find_header_row(rows: Mapping[int, Row], named: Sequence[str] = ()) -> int | None:
    """The row that heads the parts and the tools, or one of them. `named` are users' headings."""
    top = dict(islice(rows.items(), HEADER_ROWS))
    wanted = {folded(name) for name in named}
    widest = max(map(len, top.values()), default=0)
    scores = {}
    for line, row in top.items():
        meanings = [meaning(text) for text in row.values()]
        keys = [found for found in meanings if found.topic in KEY_TOPICS]
        topics = {found.topic for found in keys if not found.is_numbered}
        asked = len(wanted & set(map(folded, row.values()))) if wanted else 0
        if len(row) < 2 or not (topics or asked):
            continue
        has_both = len({found.topic for found in keys}) == len(KEY_TOPICS)
        has_values = any(NUMBER.fullmatch(text) for text in row.values())
        has_firm_key = any(found.rank is not Rank.LOOSE for found in keys)
        # A title such as "Order, 4711" is narrower than the table below it.
        if has_both or asked or 2 * len(row) > widest or (has_firm_key and not has_values):
            is_sure = has_both and not has_values
            scores[line] = _Score(asked, has_both, is_sure, width=0 if is_sure else len(row))
    return max(scores, key=lambda line: scores[line], default=None)


def header_at(sheet: Sheet, line: int) -> Header:
    """The header in a row, joined with the row above or below if that completes it."""
    row = sheet.rows.get(line)
    if row is None:
        raise LineError("--header-row names an empty row", line)
    for lower, upper in reversed(sheet.rows_above.items()):
        if line in (upper, lower) and _are_one_header(sheet, upper, lower):
            return _joined(sheet, upper, lower)
    headings = _across_merges(sheet, line)
    return Header([line], headings, {column: meaning(text) for column, text in headings.items()})


def columns_named(name: str, headings: Row, filled: Sequence[int]) -> list[int]:
    """The columns with a heading, or else with a letter such as C or in a range such as C:H."""
    for simplified in (str.strip, folded):
        wanted = simplified(name)
        if found := [column for column, text in headings.items() if simplified(text) == wanted]:
            return found
    if match := _LETTERS.fullmatch(name.strip()):
        first, last = (column_number(letters) for letters in (match[1], match[2] or match[1]))
        if found := [column for column in filled if first <= column <= last]:
            return found
    titles = [column_title(column, headings.get(column, "")) for column in filled]
    more = ", ..." if len(titles) > _LISTED_COLUMNS else ""
    there = ", ".join(titles[:_LISTED_COLUMNS]) + more
    raise InputError(f"there is no column {quoted(name)}; the columns are {there}")


def column_named(name: str, headings: Row, filled: Sequence[int]) -> int:
    first, *others = columns_named(name, headings, filled)
    if others:
        letters = f"{column_letter(first)} or {column_letter(others[0])}"
        raise InputError(f"{quoted(name)} names several columns; give a letter, such as {letters}")
    return first


def _across_merges(sheet: Sheet, line: int) -> Row:
    """A heading that is merged over several columns of tools heads each of them."""
    row = dict(sheet.rows[line])
    for merge in sheet.merges:
        text = row.get(merge.left, "") if merge.top == line else ""
        if meaning(text).topic is Topic.TOOLS:
            below = islice((cells for at, cells in sheet.rows.items() if at > line), _SAMPLE_ROWS)
            covered = {at for cells in below for at in cells if merge.left <= at <= merge.right}
            row.update(dict.fromkeys(covered, text))
    return dict(sorted(row.items()))


def _groups(upper: Row, lower: Row) -> Row:
    """For each column of the lower row, the nearest heading above it or to the left of that."""
    groups, group = {}, ""
    for column in sorted({*upper, *lower}):
        group = upper.get(column, group)
        if column in lower and lower[column] != group:
            groups[column] = group
    return groups


def _are_one_header(sheet: Sheet, upper_line: int, lower_line: int) -> bool:
    upper, lower = sheet.rows[upper_line], sheet.rows[lower_line]
    groups = _groups(upper, lower)
    under_keys = [at for at, group in groups.items() if meaning(group).topic in KEY_TOPICS]
    texts = [lower[column] for column in under_keys]
    if len(texts) < 2 or all(column in upper for column in under_keys):
        return len(texts) > 1 and all(map(is_qualifier, texts))
    if all(is_qualifier(text) or meaning(text).topic is Topic.NAME for text in texts[:2]):
        return True
    spanning = next(groups[column] for column in under_keys if column not in upper)
    spanned = [column for column in under_keys if groups[column] == spanning]
    return _heads_spanned_columns(sheet, upper_line, lower_line, spanned)


def _heads_spanned_columns(
    sheet: Sheet, upper_line: int, lower_line: int, spanned: list[int]
) -> bool:
    """Whether the lower row holds headings, and no data, in columns that one such as "Tools" spans.

    The rows' names must have a column beside them, with no name in the lower row.
    """
    upper, lower = sheet.rows[upper_line], sheet.rows[lower_line]
    groups = _groups(upper, lower)
    beside = [column for column in {*upper, *lower} if column < spanned[0]]
    has_name_below = any(
        column in groups and meaning(lower[column]).topic is Topic.UNKNOWN for column in beside
    )
    if not beside or has_name_below:
        return False
    texts = [lower[column] for column in spanned]
    if texts == [str(number) for number in range(1, len(texts) + 1)]:
        return True
    below = islice((row for line, row in sheet.rows.items() if line > lower_line), _SAMPLE_ROWS)
    marks = [marked(row[column]) for row in below for column in spanned if column in row]
    are_headings = all(meaning(text).topic is not Topic.UNKNOWN for text in texts)
    return are_headings or (marks.count(True) > marks.count(None) and not any(map(marked, texts)))


def _joined(sheet: Sheet, upper_line: int, lower_line: int) -> Header:
    upper, lower = sheet.rows[upper_line], sheet.rows[lower_line]
    headings = dict(sorted((upper | lower).items()))
    meanings = {column: meaning(text) for column, text in headings.items()}
    for column, group in _groups(upper, lower).items():
        above = meaning(group)
        if above.topic not in KEY_TOPICS:
            continue
        if is_qualifier(lower[column]) or meanings[column].topic is Topic.NAME:
            headings[column] = f"{group} {lower[column]}"
            meanings[column] = meaning(headings[column])
        elif meanings[column].topic is Topic.UNKNOWN:
            meanings[column] = above._replace(is_numbered=True)
    return Header([upper_line, lower_line], headings, meanings)
