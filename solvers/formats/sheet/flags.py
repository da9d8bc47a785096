"""Columns of yes and no in a matrix that are no tool and no part, such as "Urgent"."""

from collections import Counter
from collections.abc import Mapping

from solvers.errors import InputError
from solvers.formats.layout import column_letter, runs
from solvers.formats.sheet.phrases import is_flag, is_property, may_name_a_tool
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import code_prefix, has_digit, marked, sounds_like_a_tool

_FEWEST_PEERS = 3  # so many columns must agree before one that differs stands out


def odd_headings(table: Table, columns: list[int]) -> set[int]:
    """Where the headings are codes such as T1, those that are neither a code nor a tool's name."""
    words = {column for column in columns if code_prefix(table.heading(column)) is None}
    if len(columns) - len(words) < max(_FEWEST_PEERS, len(words)):
        return set()
    return {column for column in words if not sounds_like_a_tool(table.heading(column))}


def _unknown_words(table: Table, columns: list[int]) -> set[int]:
    """Where most headings plainly name tools, those that do not."""
    headings = {column: table.heading(column) for column in columns}
    unknown = {at for at, text in headings.items() if not has_digit(text)}
    unknown = {at for at in unknown if not may_name_a_tool(headings[at])}
    return unknown if len(columns) > 2 * len(unknown) else set()


def without_flags(
    table: Table, columns: list[int], spellings: Mapping[int, set[str]], are_tools: bool
) -> list[int]:
    """A flag differs by its heading, its marks, or both. `spellings` has each column's marks."""
    uses = Counter(spelling for column in columns for spelling in spellings[column])
    has_usual_mark = max(uses.values(), default=0) >= _FEWEST_PEERS - 1
    unlike = odd_headings(table, columns)
    unknown = _unknown_words(table, columns) if are_tools else set()
    plain = [column for column in columns if column not in unknown]
    kept, doubtful = [], []
    for column in columns:
        heading = table.heading(column)
        is_rare = bool(spellings[column]) and all(uses[each] == 1 for each in spellings[column])
        odd_marks = is_rare and has_usual_mark and not sounds_like_a_tool(heading)
        is_unlike = column in unlike and not (are_tools and may_name_a_tool(heading))
        is_outside = column in unknown and not plain[0] < column < plain[-1]
        if is_flag(heading, among_tools=are_tools) or (is_outside and is_property(heading)):
            table.ignore_column(column, "its heading is taken for a question", tell=True)
        elif odd_marks and (is_unlike or _alone_answers(table, column, columns)):
            table.ignore_column(column, "its marks are unlike the others", tell=True)
        elif is_outside and is_unlike and spellings[column]:
            doubtful.append(column)
        else:
            kept.append(column)
            if odd_marks or column in unlike or (is_outside and spellings[column]):
                reading = f'"{heading}" is read as a tool or a part'
                table.notes.append(f"{reading}, though it is unlike the other columns")
    if doubtful:
        fault = f"cannot tell whether column {table.title(doubtful[0])} is a tool like the others"
        raise InputError(f"{fault}; name the tools' columns, as in {_as_options(kept)}")
    return kept


def _alone_answers(table: Table, column: int, columns: list[int]) -> bool:
    """Whether it spells out "no", or "yes" in every row, where the others have marks and gaps."""
    cells = table.cells(column).values()
    if len(cells) == len(table.rows) and all(text.isalpha() and len(text) > 1 for text in cells):
        return True

    def noes(at: list[int]) -> set[str]:
        return {text for text in table.texts(at) if text.isalpha() and marked(text) is False}

    return bool(noes([column])) and not noes([other for other in columns if other != column])


def _as_options(columns: list[int]) -> str:
    spans = (dict.fromkeys(map(column_letter, run)) for run in runs(columns))
    return " ".join(f"--tool-column {':'.join(span)}" for span in spans)
