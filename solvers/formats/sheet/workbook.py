"""xlsx: every visible sheet that holds parts and tools is an instance."""

import io
import warnings
import zipfile
from typing import Any

from solvers.errors import InputError
from solvers.formats.draft import Draft
from solvers.formats.faults import LineError, NoInstanceError, line_of
from solvers.formats.matrix import read_matrix
from solvers.formats.options import ReadingOptions
from solvers.formats.sheet.table import Row, header_index, read_sheet

_MAX_UNPACKED = 1 << 30
_SAVE_AS = "save a spreadsheet as xlsx or CSV"


def read_workbook(data: bytes, options: ReadingOptions) -> list[Draft]:
    try:
        # openpyxl warns of styles and extensions, which do not matter here.
        with warnings.catch_warnings(action="ignore"):
            sheets, faults = _sheets(data)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"the workbook is damaged or cut short ({error})") from None
    drafts = []
    for title, sheet in sheets.items():
        try:
            found = _read(sheet, options)
        except NoInstanceError:
            continue  # its formulas do not matter
        except InputError as error:
            in_sheet = LineError(f'sheet "{title}": {error}', line_of(error))
            raise faults.get(title, in_sheet) from None
        if title in faults:
            raise faults[title]
        found.label = title
        drafts.append(found)
    if not drafts:
        raise next(iter(faults.values()), None) or NoInstanceError(
            'no sheet has a header such as "Part" and "Tool", or a marked matrix'
        )
    return drafts


def _read(sheet: list[Row], options: ReadingOptions) -> Draft:
    first = next((list(filter(None, cells)) for _, cells in sheet if any(cells)), [])
    starts_with_sizes = len(first) <= 3 and all(map(_is_size, first))
    if header_index(sheet) is None and starts_with_sizes:
        pasted = read_matrix("\n".join(" ".join(cells) for _, cells in sheet), options)
        if pasted:
            return pasted[0]
    return read_sheet(sheet, options.get("rows"))


def _is_size(cell: str) -> bool:
    return cell.isdecimal() and int(cell[:9]) > 1


def _sheets(data: bytes) -> tuple[dict[str, list[Row]], dict[str, LineError]]:
    """The cells of each sheet, and the first of them whose formula has no value."""
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise NoInstanceError(f"an archive that is no xlsx workbook; {_SAVE_AS}")
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
            raise InputError("the workbook unpacks to more than the limit of 1 GiB")
    values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=False)
    sheets: dict[str, list[Row]] = {}
    faults: dict[str, LineError] = {}
    for sheet in values.worksheets:
        if sheet.sheet_state == "visible":
            both: tuple[Any, Any] = sheet, formulas[sheet.title]
            for version in both:
                version.reset_dimensions()  # some programs state a wrong size
            sheets[sheet.title] = []
            for line, (cells, written) in enumerate(zip(*both, strict=True), 1):
                texts = ["" if cell.value is None else str(cell.value) for cell in cells]
                sheets[sheet.title].append((line, texts))
                if fault := next(filter(None, map(_fault, cells, written)), None):
                    in_sheet = LineError(f'sheet "{sheet.title}": {fault}', line)
                    faults.setdefault(sheet.title, in_sheet)
    return sheets, faults


def _fault(cell: Any, formula: Any) -> str | None:
    if cell.data_type == "e":
        return f"cell {formula.coordinate} shows the error {cell.value}"
    if cell.value is None and cell.data_type == "n" and formula.data_type == "f":
        advice = "open the workbook and save it"
        return f"the formula in cell {formula.coordinate} has no value; {advice}"
    return None
