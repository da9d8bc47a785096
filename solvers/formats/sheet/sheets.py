"""Which sheets of a workbook are instances."""

from solvers.errors import InputError, unknown
from solvers.formats.draft import Draft
from solvers.formats.faults import LineError, NoInstanceError, line_of
from solvers.formats.matrix import HEADER_NUMBERS, read_matrix
from solvers.formats.options import ReadingOptions
from solvers.formats.sheet.cells import Sheet
from solvers.formats.sheet.header import find_header_row
from solvers.formats.sheet.oddities import broken_cell
from solvers.formats.sheet.reader import named_columns, read_sheet
from solvers.formats.sheet.side_sheets import heads_parts, is_titled_notes, side_sheets

_SIZE_DIGITS = 9  # no more are looked at, for Python refuses to read a huge number


def read_sheets(sheets: list[Sheet], options: ReadingOptions) -> list[Draft]:
    """The sheet that --problem names, or else each visible one that holds parts and tools."""
    problem = options.get("problem")
    filled = [sheet for sheet in sheets if sheet.rows]
    chosen = [sheet for sheet in filled if sheet.title == problem]
    if problem not in (None, "1") and filled and not chosen:
        raise InputError(unknown("problem", str(problem), [sheet.title for sheet in filled]))
    drafts: list[Draft] = []
    passed_over: list[tuple[Sheet, str]] = []
    faults: list[tuple[Sheet, InputError]] = []
    for sheet in chosen or filled:
        if sheet.is_hidden and not chosen:
            passed_over.append((sheet, "it is hidden, so it is read only if --problem names it"))
            continue
        if len(filled) > 1 and _is_only_a_header(sheet, options):
            passed_over.append((sheet, "there are no parts below the header"))
            continue
        try:
            drafts.append(_read(sheet, options, is_alone=len(chosen or filled) == 1))
        except NoInstanceError as error:
            passed_over.append((sheet, str(error)))
        except InputError as error:
            faults.append((sheet, error))
    for sheet, fault in faults:
        is_aside = is_titled_notes(sheet.title) or not _has_header(sheet, options)
        if not is_aside or not any(map(heads_parts, drafts)):
            raise LineError(f'sheet "{sheet.title}": {fault}', line_of(fault))
    headed = [(sheet, why) for sheet, why in passed_over if _has_header(sheet, options)]
    if not drafts:
        reasons = [f'sheet "{sheet.title}": {why}' for sheet, why in headed or passed_over]
        raise NoInstanceError(reasons[0] if reasons else "the workbook is empty")
    reasons_by_title = {sheet.title: why for sheet, why in headed} | side_sheets(drafts)
    reasons_by_title |= {sheet.title: str(fault) for sheet, fault in faults}
    drafts = [draft for draft in drafts if draft.label not in reasons_by_title]
    for title, why in reasons_by_title.items():
        drafts[0].notes.append(f'sheet "{title}" is passed over: {why}')
    return drafts


def _is_only_a_header(sheet: Sheet, options: ReadingOptions) -> bool:
    return find_header_row(sheet.rows, named_columns(options)) == max(sheet.rows)


def _has_header(sheet: Sheet, options: ReadingOptions) -> bool:
    return find_header_row(sheet.rows, named_columns(options)) is not None


def _read(sheet: Sheet, options: ReadingOptions, is_alone: bool) -> Draft:
    draft = _pasted_public_file(sheet, options) or read_sheet(sheet, options, is_alone)
    draft.label = sheet.title
    return draft


def _pasted_public_file(sheet: Sheet, options: ReadingOptions) -> Draft | None:
    first = next(iter(sheet.rows.values())).values()
    starts_with_sizes = len(first) <= HEADER_NUMBERS and all(map(_is_size, first))
    if not starts_with_sizes or _has_header(sheet, options) or named_columns(options):
        return None
    lines = [""] * max(sheet.rows)
    for line, row in sheet.rows.items():
        lines[line - 1] = " ".join(row.values())
    for line, column in sheet.oddities:
        if fault := broken_cell(sheet, line, column):
            raise fault
    drafts = read_matrix("\n".join(lines), options)
    return drafts[0] if drafts else None


def _is_size(cell: str) -> bool:
    return cell.isdecimal() and int(cell[:_SIZE_DIGITS]) > 1
