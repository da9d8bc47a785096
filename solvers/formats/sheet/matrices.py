"""A marked matrix: one column names the rows, and the headings name the other columns."""

from collections.abc import Sequence

from solvers.errors import InputError
from solvers.formats.faults import LineError
from solvers.formats.layout import Form, Role
from solvers.formats.marks import whole
from solvers.formats.names import clean_name
from solvers.formats.options import Rows
from solvers.formats.sheet.cells import Oddity
from solvers.formats.sheet.headings import Topic, meaning
from solvers.formats.sheet.lists import Needs
from solvers.formats.sheet.mark_columns import candidate_columns, counts_as_need, mark_columns
from solvers.formats.sheet.oddities import check_used_cells, drop_struck
from solvers.formats.sheet.rows import keep_data_rows
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.totals import TOTAL
from solvers.formats.sheet.words import (
    TOOL_NUMBER,
    are_mostly,
    is_no_mark,
    marked,
    sounds_like_a_tool,
)
from solvers.model.instance import check_size

_FEW_COLUMNS = 4  # a part named "Holder" may well need each of so many tools


def decide_matrix(
    table: Table, key: int | None, stated: Rows | None, asked: Rows | None, given: list[int]
) -> list[int]:
    """The columns of marks. `stated` is what the corner says the rows are, `asked` is --rows."""
    columns = given or candidate_columns(table, key)
    columns = [column for column in columns if not _is_struck(table, column)]
    _spell_out_oui(table, columns)
    if key is not None:
        drop_struck(table, key, columns)
        keep_data_rows(table, key, columns)
        _drop_describing_rows(table, key, columns)
        _drop_row_of_counts(table, key, columns)
        check_used_cells(table, [key])
        columns = columns if given else candidate_columns(table, key)  # now without the totals
    columns = mark_columns(table, columns, asked or stated, are_given=bool(given))
    check_used_cells(table, columns)
    down = [] if key is None else list(table.cells(key).values())
    rows = _direction(down, [table.heading(column) for column in columns], stated, asked)
    if stated is None and asked is None:
        table.notes.append(f"by their names, the rows are taken for {rows}; --rows says otherwise")
    if key is not None:
        table.use([key], Role.PARTS if rows == "parts" else Role.TOOLS)
    table.use(columns, Role.MARKS)
    table.layout.form, table.layout.rows_are = Form.MATRIX, rows
    return columns


def parse_matrix(table: Table, key: int | None, columns: list[int], needs: Needs) -> None:
    header_line = table.layout.header_row or next(iter(table.rows))
    if table.header.rows:
        across = [(header_line, table.heading(column)) for column in columns]
    else:
        across = [(header_line, str(number)) for number in range(1, len(columns) + 1)]
    down = [
        (line, str(number) if key is None else row.get(key, ""))
        for number, (line, row) in enumerate(table.rows.items(), 1)
    ]
    rows_are_parts = table.layout.rows_are == "parts"
    parts, tools = (down, across) if rows_are_parts else (across, down)
    check_size(len(parts), len(tools))
    needs.part_lines, needs.tool_lines = _named("part", parts), _named("tool", tools)
    needs.tools = {part: [] for part in needs.part_lines}
    row_names, column_names = needs.part_lines, needs.tool_lines
    if not rows_are_parts:
        row_names, column_names = column_names, row_names
    names = dict(zip(columns, column_names, strict=True))
    marks = set(filter(counts_as_need, table.texts(columns)))
    for name, row in zip(row_names, table.rows.values(), strict=True):
        for other in (names[at] for at, text in row.items() if text in marks and at in names):
            part, tool = (name, other) if rows_are_parts else (other, name)
            needs.tools[part].append(tool)


def _named(noun: str, cells: Sequence[tuple[int, str]]) -> dict[str, int]:
    lines: dict[str, int] = {}
    for line, text in cells:
        name = clean_name(text)
        if not name:
            raise LineError(f"a {noun} has no name; give it one, or delete its marks", line)
        if name in lines:
            raise LineError(f'the {noun} "{name}" is listed twice; rename or delete one', line)
        lines[name] = line
    return lines


def _spell_out_oui(table: Table, columns: list[int]) -> None:
    """An O is "oui" beside N, though beside an x it would be a no."""
    letters = {text.upper() for text in table.texts(columns) if len(text) == 1 and text.isalpha()}
    if letters == {"O", "N"}:
        for line, row in table.rows.items():
            answers = {at: "oui" for at in columns if row.get(at) in ("O", "o")}
            table.rows[line] = row | answers


def _is_struck(table: Table, column: int) -> bool:
    oddities = (table.sheet.oddities.get((line, column)) for line in table.header.rows)
    if Oddity.STRUCK in oddities:
        table.ignore_column(column, "its heading is struck through", tell=True)
        return True
    return False


def _drop_describing_rows(table: Table, key: int, columns: list[int]) -> None:
    """The first rows may describe the columns, as one that is named "Diameter" does."""
    for line, row in list(table.rows.items()):
        meant = meaning(row.get(key, ""))
        is_heading = meant.topic not in (Topic.UNKNOWN, Topic.PARTS) and not meant.is_numbered
        if key in row and not is_heading:
            return
        texts = [row[column] for column in columns if column in row]
        numbers_each = len(texts) == len(columns) > _FEW_COLUMNS and all(map(whole, texts))
        gives_sizes = meant.topic is Topic.DETAIL and numbers_each
        if not gives_sizes and not are_mostly(is_no_mark, texts):
            return
        table.ignore_row(line, "it describes the columns")


def _drop_row_of_counts(table: Table, key: int, columns: list[int]) -> None:
    """The last row may count each column's marks. One of its counts may be wrong."""
    if len(table.rows) < 2:
        return
    *above, (line, last) = table.rows.items()
    counts = {column: whole(last[column]) for column in columns if column in last}
    agreeing = sum(
        count == sum(bool(marked(row.get(column, ""))) for _, row in above)
        for column, count in counts.items()
    )
    is_beyond_marks = key not in last or any((count or 0) > 1 for count in counts.values())
    is_formulas = key not in last and all(text.startswith("=") for text in last.values())
    if is_formulas or (is_beyond_marks and agreeing >= max(2, len(counts) - 1)):
        table.ignore_row(line, TOTAL)


def _direction(down: list[str], across: list[str], stated: Rows | None, asked: Rows | None) -> Rows:
    """What the rows are. `down` has the rows' names, and `across` the columns' headings."""
    sides: dict[Rows, tuple[list[str], list[str]]] = {
        "parts": (down, across),
        "tools": (across, down),
    }
    if stated:
        parts, tools = sides[stated]
        # A corner "Part" may also label the row of headings beside it.
        if not all(map(TOOL_NUMBER.fullmatch, parts)) or any(map(sounds_like_a_tool, tools)):
            return stated
    if asked:
        return asked
    for rows, (parts, tools) in sides.items():
        says_tools = _are_tools(tools) or _are_all(parts, Topic.PARTS)
        if not stated and says_tools and not any(map(sounds_like_a_tool, parts)):
            return rows
    raise InputError("cannot tell whether the rows are parts or tools; give --rows parts|tools")


def _are_tools(names: list[str]) -> bool:
    return are_mostly(sounds_like_a_tool, names) or _are_all(names, Topic.TOOLS)


def _are_all(names: list[str], topic: Topic) -> bool:
    return bool(names) and all(meaning(name).topic is topic for name in names)
