"""Which columns of a matrix hold its marks, and which only stand beside them."""

from collections.abc import Mapping
from typing import NamedTuple

from solvers.errors import InputError
from solvers.formats.faults import LineError, NoInstanceError, quoted
from solvers.formats.marks import whole
from solvers.formats.options import Rows
from solvers.formats.sheet.contents import check_crosses, holds_marks, needs_in_row
from solvers.formats.sheet.flags import odd_headings, without_flags
from solvers.formats.sheet.headings import Rank, Topic
from solvers.formats.sheet.oddities import broken_cell
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import NUMBER, are_mostly, marked, sounds_like_a_tool

_NEVER_NAMES = (Topic.REMARK, Topic.QUANTITY, Topic.STATUS, Topic.NAME, Topic.CAPACITY)
_LISTED_COLUMNS = 8
_ADVICE = 'head a column "Notes" to have it ignored, or name the columns with --tool-column'


class _Survey(NamedTuple):
    """What the candidate columns hold. The first three are by column."""

    texts: dict[int, set[str]]
    strays: dict[int, set[str]]  # the texts that are no mark
    spellings: dict[int, set[str]]  # of a need, such as "x"
    clean: list[int]  # the columns without strays
    usual: set[str]  # their spellings of a need


def counts_as_need(text: str) -> bool:
    """For a cell of a column of marks, where a number above 0 is a need too."""
    mark = marked(text)
    return bool(text.strip("0.,")) if mark is None else mark


def candidate_columns(table: Table, key: int | None) -> list[int]:
    """All that their headings do not rule out. A part may well be named "Holder" or "Line"."""
    found = []
    for column in table.unused():
        meant = table.meaning(column)
        if column == key or table.columns[column].reason or meant.topic in _NEVER_NAMES:
            continue
        if not table.heading(column) and column < (key or 0):
            table.ignore_column(column, "it has no heading, and stands before the names")
        elif (
            meant.topic is Topic.UNKNOWN
            or meant.is_numbered
            or (_may_be_a_name(table, column, key) and _only_marks(table, column))
        ):
            found.append(column)
    return found


def _may_be_a_name(table: Table, column: int, key: int | None) -> bool:
    """Whether a heading that has a meaning may yet be the name of a part or a tool."""
    meant = table.meaning(column)
    if meant.topic is Topic.DETAIL or meant.rank is Rank.LOOSE or key is None:
        return True
    return column > key and table.meaning(key).topic is Topic.TOOLS


def mark_columns(
    table: Table, candidates: list[int], rows: Rows | None, are_given: bool
) -> list[int]:
    """`rows` is what the rows are, if the corner or the user says so."""
    survey = _survey(table, candidates)
    if _holds_amounts(table, candidates, survey.strays):
        table.notes.append("each number above 0 in the matrix is taken for a need")
        return candidates
    if not survey.usual and not _is_empty_matrix(table, candidates, survey.clean):
        raise _no_clean_marks(table, candidates, survey)

    columns = _without_other_columns(table, candidates, survey, are_given)
    check_crosses(table, columns)
    if are_given:
        return columns
    headings = [table.heading(column) for column in columns]
    are_tools = are_mostly(sounds_like_a_tool, headings) or rows == "parts"
    columns = without_flags(table, columns, survey.spellings, are_tools)
    if not columns:
        raise _no_columns(table)
    return columns


def _survey(table: Table, candidates: list[int]) -> _Survey:
    texts: dict[int, set[str]] = {column: set() for column in candidates}
    for row in table.rows.values():
        for column, text in row.items():
            if column in texts:
                texts[column].add(text)

    marks = {text: marked(text) for text in set().union(*texts.values())}
    strays, spellings = {}, {}
    for column, found in texts.items():
        strays[column] = {text for text in found if marks[text] is None}
        spellings[column] = {"1" if whole(text) else text.lower() for text in found if marks[text]}
    clean = [column for column in candidates if not strays[column]]
    usual = {spelling for column in clean for spelling in spellings[column]}
    return _Survey(texts, strays, spellings, clean, usual)


def _no_clean_marks(table: Table, candidates: list[int], survey: _Survey) -> InputError:
    """Marks with strays among them are a damaged matrix, and so are formulas without values."""
    for column in candidates:
        if strays := survey.strays[column]:
            are_formulas = all(text.startswith("=") for text in strays)
            if are_formulas or holds_marks(table, [column]) or survey.spellings[column] - {"1"}:
                return _stray(table, column, strays)
    return _no_columns(table)


def _without_other_columns(
    table: Table, candidates: list[int], survey: _Survey, are_given: bool
) -> list[int]:
    """A column with strays is ignored if it plainly holds something else, and refused if not."""
    unlike = odd_headings(table, candidates)
    for column in candidates:
        if not survey.strays[column]:
            continue
        is_prose = all(len(text.split()) > 1 for text in survey.texts[column])
        holds_other_things = column in unlike or is_prose or _is_filled_or_unheaded(table, column)
        if _counts_marks(table, column, survey.clean):
            table.ignore_column(column, "it counts the row's marks")
        elif not are_given and holds_other_things and _stands_apart(column, survey):
            table.ignore_column(column, "it holds no marks", tell=True)
        else:
            raise _stray(table, column, survey.strays[column])
    return survey.clean


def _stands_apart(column: int, survey: _Survey) -> bool:
    """Whether it has none of the usual marks, and holds words or stands outside the matrix."""
    if not survey.usual or survey.spellings[column] & survey.usual:
        return False
    is_words = not any(map(NUMBER.fullmatch, survey.texts[column]))
    return is_words or not survey.clean[0] < column < survey.clean[-1]


def _no_columns(table: Table) -> NoInstanceError:
    lacking = "tool" if table.about(Topic.PARTS) else "part"
    titles = ", ".join(map(table.title, list(table.columns)[:_LISTED_COLUMNS]))
    fault = f"cannot tell which column names the {lacking}s, of {titles}"
    return NoInstanceError(f"{fault}; give --{lacking}-column")


def _only_marks(table: Table, column: int) -> bool:
    texts = table.texts([column])
    is_all_ones = texts == {"1"} and len(table.cells(column)) == len(table.rows)
    return bool(texts) and not is_all_ones and all(marked(text) is not None for text in texts)


def _is_empty_matrix(table: Table, candidates: list[int], clean: list[int]) -> bool:
    return bool(clean) and clean == candidates and bool(table.texts(clean))


def _is_filled_or_unheaded(table: Table, column: int) -> bool:
    """A column of a matrix has gaps, and a column of customers or weights has none."""
    if sounds_like_a_tool(table.heading(column)):
        return False
    return not table.heading(column) or len(table.cells(column)) == len(table.rows) > 1


def _counts_marks(table: Table, column: int, clean: list[int]) -> bool:
    return len(clean) > 1 and all(
        whole(row.get(column, "0")) == needs_in_row(table, line, clean)
        for line, row in table.rows.items()
    )


def _holds_amounts(table: Table, columns: list[int], strays: Mapping[int, set[str]]) -> bool:
    """Whether the cells are counts or minutes. Gaps inside rows show that they are no lists."""
    odd = set().union(*strays.values())
    if not odd or not all(map(NUMBER.fullmatch, odd)):
        return False
    if not all(sounds_like_a_tool(table.heading(column)) for column in columns):
        return False
    rows = (
        [counts_as_need(row.get(column, "")) for column in columns] for row in table.rows.values()
    )
    return any(row != sorted(row, reverse=True) for row in rows)


def _stray(table: Table, column: int, strays: set[str]) -> LineError:
    line, _ = table.first_place([column], strays)
    text = table.rows[line][column]
    if fault := broken_cell(table.sheet, line, column):
        return fault
    expected = f'0 or 1 (or an x or nothing) under "{table.heading(column)}"'
    return LineError(f"expected {expected}, found {quoted(text)}; {_ADVICE}", line)
