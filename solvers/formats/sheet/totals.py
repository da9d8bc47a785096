"""Rows that sum up others. They are known by their labels, or by what they count."""

import re
from collections.abc import Sequence

from solvers.formats.sheet.headings import folded
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import are_mostly, is_count_of_things, total_of

TOTAL = "it is taken for a total"

_COUNT = re.compile(r"[0-9]+(?:[.,][0-9]+)?(?: [^\W\d]+)?|=.*")
_LISTS_NUMBERS = re.compile(r"^[0-9]+ ?[,;/+& -] ?[0-9]|[,;] [0-9]+$")


def drop_totals(table: Table, key: int, members: Sequence[int]) -> None:
    """`key` is the column that names the rows, and `members` hold their lists or marks."""
    rows_before = len(table.rows)
    if len(members) == 1:
        _drop_closing_counts(table, key, members[0])
    _drop_labelled(table, key, members)
    if len(members) == 1:
        _drop_counts(table, key, members[0])
        had_subtotals = rows_before - len(table.rows) > 1
        if had_subtotals and table.rows:
            _drop_grand_total(table, key, members[0])


def _drop_closing_counts(table: Table, key: int, member: int) -> None:
    """Each part's rows end in one that counts them, and that has no name or one built on theirs."""
    closing = []
    name, count = None, 0
    for line, row in table.rows.items():
        label = row.get(key, "")
        if count == 0 or label == name:
            name, count = label, count + 1
        elif row.get(member) == str(count) and name and (not label or name in label):
            closing.append(line)
            count = 0
        else:
            return
    # In "Lid, 1" above ", 1" there may be no count at all.
    if len(closing) > 1 and count <= 1 and len(table.rows) > 2 * len(closing) + count:
        for line in closing:
            table.ignore_row(line, TOTAL)


def _drop_grand_total(table: Table, key: int, member: int) -> None:
    """Below subtotals, a last row that counts all rows, whatever its label."""
    *above, (line, last) = table.rows.items()
    is_own_row = all(row.get(key) != last.get(key) for _, row in above)
    if is_own_row and last.get(member) == str(len(above)):
        table.ignore_row(line, TOTAL)


def _drop_labelled(table: Table, key: int, members: Sequence[int]) -> None:
    """Rows with a label such as "Total" or "Lid Count". Its subject is what it sums up, if any."""
    label_columns = {key, *(column for column in table.columns if column < key), *members[:1]}
    texts = table.texts(label_columns)
    subjects = {text: subject for text in texts if (subject := total_of(text)) is not None}
    if not subjects:
        return
    names = set(map(folded, texts))
    member_texts = table.texts(members)
    counts = {text for text in member_texts if _COUNT.fullmatch(text)}
    are_named = any(text not in counts and text not in subjects for text in member_texts)
    last = next(reversed(table.rows))
    for line, row in list(table.rows.items()):
        label = next((row[at] for at in label_columns if row.get(at) in subjects), None)
        if label is None:
            continue
        values = [row[column] for column in members if column in row and row[column] != label]
        only_counts = counts.issuperset(values)
        mostly_counts = not subjects[label] and are_mostly(_COUNT.fullmatch, values)
        is_plain = not subjects[label] or subjects[label] in names
        sums_up = is_plain and (only_counts or mostly_counts or line == last)
        if sums_up or (are_named and values and only_counts):
            table.ignore_row(line, TOTAL)


def _drop_counts(table: Table, key: int, member: int) -> None:
    """Whatever their labels: "3 tools", or a 3 below three rows where no tool is a number."""
    texts = table.texts([member])
    phrases = set(filter(is_count_of_things, texts))
    numbers = set(filter(str.isdecimal, texts))
    names = texts - phrases - numbers
    if len(numbers) >= len(names) or any(map(_LISTS_NUMBERS.search, names)):
        numbers = set()
    if not phrases and not numbers:
        return
    counting = []
    name, in_group, in_all = "", 0, 0
    for line, row in table.rows.items():
        text = row.get(member)
        is_count = text in numbers and text in (str(in_group), str(in_all))
        if text in phrases or (is_count and in_group > 0 and row.get(key) != name):
            counting.append(line)
        elif text in numbers:
            return  # some tools are numbers after all
        else:
            in_group = in_group if row.get(key, name) == name else 0
            name = row.get(key, name)
            in_group += text is not None
            in_all += text is not None
    for line in counting:
        label = table.rows[line].get(key)
        text = table.rows[line][member]
        is_chance = text == "1" and len(counting) == 1  # a tool 1 below a part with one row
        if label is None or (text in numbers and not is_chance) or is_count_of_things(label):
            table.ignore_row(line, TOTAL)
