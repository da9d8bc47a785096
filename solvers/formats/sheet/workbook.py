"""xlsx: every visible sheet that holds parts and tools is an instance."""

import io
import warnings
import zipfile
from typing import Any

from solvers.errors import InputError
from solvers.formats.draft import Draft, LineError, NoInstanceError
from solvers.formats.matrix import read_matrix
from solvers.formats.options import Rows
from solvers.formats.sheet.table import Row, header_index, read_sheet

_MAX_UNPACKED = 1 << 30


def read_workbook(data: bytes, rows: Rows | None) -> list[Draft]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            sheets, faults = _sheets(data)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"the workbook is damaged or cut short ({error})") from None
    drafts = []
    for title, sheet in sheets.items():
        try:
            found = _read(sheet, rows)
        except NoInstanceError:
            continue  # its formulas do not matter
        except InputError as error:
            raise faults.get(title) or LineError(f'sheet "{title}": {error}', getattr(error, "line", None)) from None
        if title in faults:
            raise faults[title]
        found.label = title
        drafts.append(found)
    if not drafts:
        raise next(iter(faults.values()), None) or NoInstanceError(
            'no sheet has a header such as "Part" and "Tool", or a marked matrix'
        )
    return drafts


def _read(sheet: list[Row], rows: Rows | None) -> Draft:
    first = next((list(filter(None, cells)) for _, cells in sheet if any(cells)), [])
    if header_index(sheet) is None and len(first) <= 3 and all(cell.isdigit() and int(cell[:9]) > 1 for cell in first):
        pasted = read_matrix("\n".join(" ".join(cells) for _, cells in sheet), rows)
        if pasted:
            return pasted[0]
    return read_sheet(sheet, rows)


def _sheets(data: bytes) -> tuple[dict[str, list[Row]], dict[str, LineError]]:
    """The cells of each sheet, and the first of them whose formula has no value."""
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise NoInstanceError("an archive that is no xlsx workbook; save a spreadsheet as xlsx or CSV")
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
            raise InputError("the workbook unpacks to more than the limit of 1 GiB")
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
    )
    sheets: dict[str, list[Row]] = {}
    faults: dict[str, LineError] = {}
    for sheet in values.worksheets:
        if sheet.sheet_state == "visible":
            both: tuple[Any, Any] = sheet, formulas[sheet.title]
            for version in both:
                version.reset_dimensions()  # some programs state a wrong size
            sheets[sheet.title] = []
            for line, (cells, written) in enumerate(zip(*both, strict=True), 1):
                sheets[sheet.title].append((line, ["" if cell.value is None else str(cell.value) for cell in cells]))
                if fault := next(filter(None, map(_fault, cells, written)), None):
                    faults.setdefault(sheet.title, LineError(f'sheet "{sheet.title}": {fault}', line))
    return sheets, faults


def _fault(cell: Any, formula: Any) -> str | None:
    if cell.data_type == "e":
        return f"cell {formula.coordinate} shows the error {cell.value}"
    if cell.value is None and cell.data_type == "n" and formula.data_type == "f":
        return f"the formula in cell {formula.coordinate} has no value; open the workbook and save it"
    return None
