"""Which column names the parts, where several might."""

from collections.abc import Sequence

from solvers.formats.sheet.contents import holds_marks, ignore_if_count, unknown_with_marks
from solvers.formats.sheet.grouping import continued, decides, which_parts
from solvers.formats.sheet.headings import Rank, Topic, is_qualifier
from solvers.formats.sheet.line_numbers import behind_line_numbers, labels_pairs, numbers_lines
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import NUMBER


def part_series(table: Table) -> list[int]:
    """Columns such as "Part 1" and "Part 2", if their cells name parts."""
    series = [column for column in table.about(Topic.PARTS) if table.meaning(column).is_numbered]
    return [] if holds_marks(table, series) else series


def part_column(table: Table, tools: Sequence[int]) -> int | None:
    """The column that names the parts. Refused if another would give another instance."""
    chosen = _by_headings(table, tools)
    return behind_line_numbers(table, chosen, tools) if chosen else None


def _by_headings(table: Table, tools: Sequence[int]) -> int | None:
    found = [
        column
        for column in table.about(Topic.PARTS)
        if column not in tools and not table.meaning(column).is_numbered
        if not ignore_if_count(table, column) and not _describes_tools(table, column, tools)
    ]
    found = [column for column in found if table.cells(column)] or found
    if not found:
        return None
    if all(table.meaning(column).rank >= Rank.ORDER for column in found):
        _check_unknown_rivals(table, found, tools)
    if len(found) == 1:
        return found[0]
    numbering = [at for at in found if numbers_lines(table, at) or labels_pairs(table, at, tools)]
    if any(table.meaning(column).rank < Rank.LOOSE for column in set(found) - set(numbering)):
        found = [column for column in found if column not in numbering]
        for column in numbering:
            table.ignore_column(column, "it numbers the lines")
    chosen = min(found, key=lambda column: table.meaning(column).rank)
    if table.meaning(chosen).rank is not Rank.LOOSE:
        found = [column for column in found if table.meaning(column).rank is not Rank.LOOSE]
    names = {column: continued(table, column) for column in found}
    for column in found:
        # Two parts may share a name, but not a number.
        is_surer = table.meaning(column).is_code and not table.meaning(column).is_job
        if (
            is_surer
            and _is_finer(names[column], names[chosen])
            and not table.meaning(chosen).is_job
        ):
            chosen = column
    for column in found:
        if column != chosen:
            _check_rival(table, names, chosen, column, tools)
    return chosen


def _is_finer(names: list[str], others: list[str]) -> bool:
    """Whether the names tell apart all the rows that the others do, and more."""
    return decides(names, others) and not decides(others, names)


def unheaded_part_column(table: Table, tools: Sequence[int]) -> int | None:
    """The only column of names to the left of the tools, whatever its heading."""
    first = table.meaning(tools[0])
    found = [
        column
        for column in table.unused()
        if column < tools[0] and table.cells(column)
        if table.meaning(column).topic in (Topic.UNKNOWN, Topic.NAME)
    ]
    if len(found) == 2 and is_qualifier(table.heading(found[0])):  # as "Code" before "Description"
        found = found[:1]
    if len(found) != 1:
        return None
    if not (first.is_plural or first.is_numbered or _share_tools(table, found[0], tools[0])):
        return None
    if holds_marks(table, [column for column in table.unused() if column > tools[-1]]):
        return None
    table.notes.append(f"column {table.title(found[0])} is taken for the parts")
    return found[0]


def _share_tools(table: Table, column: int, tools: int) -> bool:
    """Whether a name has several tools and a tool several names, unlike in a catalogue."""
    names, listed = continued(table, column), continued(table, tools)
    return not decides(names, listed) and not decides(listed, names)


def _describes_tools(table: Table, column: int, tools: Sequence[int]) -> bool:
    """Whether it is the "Material" or "Order No." of a table that has a row for each tool."""
    meant = table.meaning(column)
    if len(tools) != 1 or meant.is_plural:
        return False
    names = table.cells(tools[0]).values()
    if len(set(names)) < len(names):
        return False
    marks = unknown_with_marks(table)
    if len(marks) > 1 and (meant.rank is Rank.LOOSE or column > tools[0]):
        return True
    return meant.rank >= Rank.ORDER and column > tools[0] and not table.meaning(tools[0]).is_plural


def _check_unknown_rivals(table: Table, found: list[int], tools: Sequence[int]) -> None:
    """Refuse "Material" or "Order" as the parts if a column of names tells more rows apart."""
    best = min(found, key=lambda column: table.meaning(column).rank)
    for column in table.about(Topic.NAME) + table.about(Topic.UNKNOWN):
        is_before_tools = column < min(tools, default=0)
        if not is_before_tools or all(map(NUMBER.fullmatch, table.texts([column]))):
            continue
        if not decides(continued(table, best), continued(table, column)):
            raise which_parts(table, best, column)
    if table.meaning(best).rank is Rank.LOOSE:
        table.notes.append(f"column {table.title(best)} is taken for the parts")


def _check_rival(
    table: Table, names: dict[int, list[str]], chosen: int, rival: int, tools: Sequence[int]
) -> None:
    """Ignore a second column of parts, or refuse it if it would give another instance."""
    reason = f"the parts are named in column {table.title(chosen)}"
    may_hold_parts = table.meaning(chosen).is_job and not table.meaning(rival).is_job
    if decides(names[chosen], names[rival]):
        table.ignore_column(rival, f"{reason}; --part-column chooses another", tell=True)
        return
    rows = [row for row in table.rows.values() if len(row) > 1]
    columns = tools or [column for column in table.columns if holds_marks(table, [column])]
    needs: dict[tuple[str, str], set[tuple[int, str]]] = {}
    for row, name, other in zip(rows, names[chosen], names[rival], strict=True):
        cells = {(column, row[column]) for column in columns if column in row}
        needs.setdefault((name, other), set()).update(cells)
    variants = {(name, frozenset(cells)) for (name, _), cells in needs.items()}
    if may_hold_parts or len(variants) > len(set(names[chosen])):
        raise which_parts(table, chosen, rival)
    advice = "a part that is listed with several is read once; --part-column chooses another"
    table.ignore_column(rival, f"{reason}, and {advice}", tell=True)
