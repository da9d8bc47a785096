"""Cells that only fill an empty place in a row of tools, such as "n/a" or 0."""

import re
from collections import Counter
from collections.abc import Collection

from solvers.formats.names import clean_name
from solvers.formats.sheet.phrases import may_name_a_tool
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import are_mostly, code_prefix, is_nothing, is_undecided

_BLANK = re.compile(r"-1|x+|s\.o\.|[\W_]+", re.IGNORECASE)
_ZERO_CODE = re.compile("T?0+")  # to a machine's control, T0 is no tool
_NINES = re.compile("999+")


def drop_fillers(table: Table, members: list[int]) -> None:
    texts = table.texts(members)
    empty = set(filter(is_nothing, texts))
    undecided = set(filter(is_undecided, texts))
    zeros = {text for text in texts if clean_name(text) == "0"}
    if zeros and not _zeros_pad(table, members, zeros, texts - empty - undecided - zeros):
        zeros = set()
    padding = _padding(table, members, texts - empty - undecided - zeros)
    if not (empty or undecided or zeros or padding):
        return
    for line, row in table.rows.items():
        for column in members:
            if row.get(column) in empty:
                table.ignore_cell(line, column, "it fills an empty place", tell=False)
            elif row.get(column) in zeros:
                table.ignore_cell(line, column, "a 0 is taken to fill an empty place")
            elif row.get(column) in padding:
                table.ignore_cell(line, column, "it is taken to fill an empty place")
            elif row.get(column) in undecided:
                table.ignore_cell(line, column, "it does not say which tool is needed")


def _zeros_pad(table: Table, members: list[int], zeros: set[str], names: set[str]) -> bool:
    """Among numbers, 0 is a name unless it stands twice in a row, or only ever fills up its end."""
    if not any(re.fullmatch(r"[0-9][0-9,;. ]*", name) for name in names):
        return bool(names)
    rows = ([row.get(column) in zeros for column in members] for row in table.rows.values())
    return any(sum(row) > 1 for row in rows) or _only_end_rows(table, members, zeros)


def zeros_fill_lists(lists: Collection[list[str]]) -> bool:
    """The same for a 0 inside cells such as "2, 4, 0"."""
    with_zeros = [names for names in lists if "0" in names and len(names) > 1]
    if not with_zeros:
        return False
    has_numbers = any(name.isdecimal() and name != "0" for names in lists for name in names)
    if not has_numbers:
        return True
    only_end = all(set(names[names.index("0") :]) == {"0"} for names in with_zeros)
    return only_end and any(names.count("0") > 1 for names in with_zeros)


def _padding(table: Table, members: list[int], texts: set[str]) -> set[str]:
    """Texts that only fill up short rows: they look blank, or stand twice at the end of a row."""
    if len(members) == 1:
        return set()
    rows = [[row.get(column, "") for column in members] for row in table.rows.values()]
    last = Counter(row[-1] for row in rows)
    doubled = {row[-1] for row in rows if row[-1] == row[-2]}
    is_full = all(map(all, rows))
    recurring = {text for text in texts if last[text] > 1}
    found = set(filter(_ZERO_CODE.fullmatch, recurring))
    if is_full:
        found.update(filter(_BLANK.fullmatch, texts))
        found.update(filter(_NINES.fullmatch, recurring))
        if are_mostly(_is_plainly_a_tool, texts):
            found.update(text for text in doubled & texts if not _is_plainly_a_tool(text))
    return {text for text in found if _only_end_rows(table, members, {text})}


def _is_plainly_a_tool(text: str) -> bool:
    return may_name_a_tool(text) or code_prefix(text) is not None


def _only_end_rows(table: Table, members: list[int], fillers: set[str]) -> bool:
    """Whether no name follows one of the fillers in a row, and none is alone in its row."""
    rows = ([row[at] in fillers for at in members if at in row] for row in table.rows.values())
    return len(members) > 1 and all(row == sorted(row) and row != [True] for row in rows)
