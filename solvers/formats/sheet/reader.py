"""Read a sheet: first decide its layout, then parse its rows by it."""

from solvers.errors import InputError
from solvers.formats.draft import Draft
from solvers.formats.faults import LineError, NoInstanceError
from solvers.formats.layout import Form
from solvers.formats.names import check_distinct
from solvers.formats.options import ReadingOptions, Rows
from solvers.formats.sheet.blocks import side_by_side
from solvers.formats.sheet.capacity import capacity_of, take_capacity_rows
from solvers.formats.sheet.cells import Sheet
from solvers.formats.sheet.contents import holds_marks
from solvers.formats.sheet.dittos import repeat_dittos
from solvers.formats.sheet.doubts import account_for_columns, notes_on_captions, notes_on_names
from solvers.formats.sheet.frame import drop_other_headers, drop_table_beside
from solvers.formats.sheet.headed_groups import find_groups, parse_groups
from solvers.formats.sheet.header import (
    KEY_TOPICS,
    Header,
    column_named,
    columns_named,
    find_header_row,
    header_at,
)
from solvers.formats.sheet.lists import Needs, decide_lists, parse_lists
from solvers.formats.sheet.matrices import decide_matrix, parse_matrix
from solvers.formats.sheet.part_columns import part_column, part_series, unheaded_part_column
from solvers.formats.sheet.table import Table, with_merges_filled
from solvers.formats.sheet.tool_columns import check_none_left_out, tool_columns
from solvers.formats.sheet.tool_headings import head_a_tool_table
from solvers.formats.sheet.unheaded import bare_matrix, unheaded_matrix
from solvers.formats.sheet.where import keep_rows_where

_RESULT_HEADINGS = {"instance", "algorithm", "take_out"}


def named_columns(options: ReadingOptions) -> list[str]:
    """The headings or letters that the user gave for the parts and the tools."""
    part = options.get("part_column")
    return [*([part] if part else []), *(options.get("tool_column") or ())]


def read_sheet(sheet: Sheet, options: ReadingOptions, is_alone: bool = True) -> Draft:
    """Beside other sheets, one without a column of parts is more likely a note than an instance."""
    sheet = with_merges_filled(sheet)
    try:
        return _read_table(sheet, options)
    except NoInstanceError:
        is_steered = named_columns(options) or options.get("where") or options.get("header_row")
        groups = find_groups(sheet) if is_alone and not is_steered else None
        if groups is None:
            raise
    return _draft(groups.table, parse_groups(groups), None)


def _read_table(sheet: Sheet, options: ReadingOptions) -> Draft:
    header = _header(sheet, options)
    if header and (named_columns(options) or _has_key(header)):
        table, corner = Table.below(sheet, header), None
        is_matrix = False
    else:
        table, corner = unheaded_matrix(sheet, options.get("header_row"))
        is_matrix = True
        if corner is None and not table.header.rows:
            return bare_matrix(table, options.get("rows"))
    if _RESULT_HEADINGS & {text.lower() for text in table.header.headings.values()}:
        raise NoInstanceError("a table of results")
    is_steered = named_columns(options) or options.get("rows")
    if not is_steered and head_a_tool_table(table.header.headings.values()):
        raise NoInstanceError("it is a tool table, for --tool-table, and names no parts")
    stated_capacity = take_capacity_rows(table)
    drop_other_headers(table)
    repeat_dittos(table)
    if not named_columns(options):
        drop_table_beside(table)
    if not table.rows:
        raise LineError("there are no parts below the header", table.layout.header_row)
    needs = Needs()
    blocks = [table] if named_columns(options) else side_by_side(table)
    blocks = [block for block in blocks if block.rows]
    for block in blocks:
        keep_rows_where(block, options.get("where") or ())
        if is_matrix:
            marks = decide_matrix(block, corner, None, options.get("rows"), [])
            parse_matrix(block, corner, marks, needs)
        else:
            _read_headed(block, options, needs)
    capacity = capacity_of(table, stated_capacity)
    for block in blocks:
        account_for_columns(block, needs.tool_lines)
    table.layout.data_rows = sorted({line for block in blocks for line in block.rows})
    return _draft(table, needs, capacity)


def _header(sheet: Sheet, options: ReadingOptions) -> Header | None:
    line = options.get("header_row")
    if line == 0:
        return Header([], {}, {})
    named = named_columns(options)
    line = line or find_header_row(sheet.rows, named)
    if line is None and named:
        advice = "if the columns are given by their letters, add --header-row (0 for no header)"
        raise NoInstanceError(f'no row has the heading "{named[0]}"; {advice}')
    return header_at(sheet, line) if line else None


def _has_key(header: Header) -> bool:
    keys = (meant for meant in header.meanings.values() if meant.topic in KEY_TOPICS)
    return any(not meant.is_numbered for meant in keys)


def _read_headed(table: Table, options: ReadingOptions, needs: Needs) -> None:
    given_part, given = _given_columns(table, options)
    marks = given if table.header.rows and holds_marks(table, given) else []
    if marks:
        tools = []
    else:
        tools = given or [column for column in tool_columns(table) if column != given_part]
    parts = [given_part] if given_part else _found_parts(table, tools)

    if parts and tools:
        parse_lists(table, decide_lists(table, parts, tools, options), needs)
        if not given:
            check_none_left_out(table, needs.tool_lines)
        return

    if not parts and len(tools) != 1:
        raise NoInstanceError("cannot tell which column names the parts; give --part-column")
    rows: Rows = "parts" if parts else "tools"
    (key,) = parts or tools
    parse_matrix(table, key, decide_matrix(table, key, rows, options.get("rows"), marks), needs)


def _given_columns(table: Table, options: ReadingOptions) -> tuple[int | None, list[int]]:
    """The column of parts and the columns of tools, as far as the user named them."""
    headings, filled = table.header.headings, list(table.columns)
    tool_names = options.get("tool_column") or ()
    tools = sorted({at for name in tool_names for at in columns_named(name, headings, filled)})
    part_name = options.get("part_column")
    part = column_named(part_name, headings, filled) if part_name else None
    if part in tools:
        raise InputError(f"column {table.title(part)} cannot name both the parts and the tools")
    return part, tools


def _found_parts(table: Table, tools: list[int]) -> list[int]:
    """The columns whose cells name parts; none in a matrix that has a column for each part."""
    if part := part_column(table, tools):
        return [part]
    if len(tools) == 1 and (series := part_series(table)):
        return series
    if tools and (part := unheaded_part_column(table, tools)):
        return [part]
    return []


def _draft(table: Table, needs: Needs, capacity: int | None) -> Draft:
    check_distinct("part", needs.part_lines)
    check_distinct("tool", needs.tool_lines)
    is_matrix = table.layout.form is Form.MATRIX
    unused = needs.tool_lines if is_matrix else ()
    draft = Draft.from_names(needs.tools, list(needs.part_lines.values()), unused)
    draft.capacity, draft.layout, draft.tool_lines = capacity, table.layout, needs.tool_lines
    notes = [*table.notes, *table.notes_on_ignored(), *notes_on_captions(table)]
    notes += notes_on_names(needs)
    draft.notes = list(dict.fromkeys(notes))
    return draft
