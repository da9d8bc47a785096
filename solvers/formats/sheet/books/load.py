"""The choice among xlsx, xls and ods, and the errors that they share."""

import io
import zipfile

from solvers.errors import InputError
from solvers.formats.faults import NoInstanceError
from solvers.formats.sheet.cells import Sheet

ZIP_START = b"PK\x03\x04"
OLD_OFFICE_START = b"\xd0\xcf\x11\xe0"

_MAX_UNPACKED_GIB = 1
_ZIP_ENCRYPTED_FLAG = 1
_ODS_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
_PROTECTED = "the workbook is protected by a password; save a copy without one"
_NO_WORKBOOK = "that is no xlsx, xls or ods workbook; if it is a table, save it as xlsx or CSV"


def is_workbook(data: bytes) -> bool:
    """Whether it starts as one does. Other archives and Office files start the same."""
    return data.startswith((ZIP_START, OLD_OFFICE_START))


def load_sheets(data: bytes) -> list[Sheet]:
    """Every sheet of cells, hidden or not, in the workbook's order."""
    try:
        return _load_archive(data) if data.startswith(ZIP_START) else _load_old_office(data)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the zip, XML and xls parsers raise errors of every kind
        cause = str(error) or type(error).__name__
        raise InputError(f"the workbook is damaged or cut short ({cause})") from None


def _load_archive(data: bytes) -> list[Sheet]:
    from solvers.formats.sheet.books.ods import load_ods
    from solvers.formats.sheet.books.xlsx import WORKBOOK, load_xlsx

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if any(member.flag_bits & _ZIP_ENCRYPTED_FLAG for member in archive.infolist()):
            raise NoInstanceError("an archive that is protected by a password; unpack it first")
        is_xlsx = WORKBOOK in archive.namelist()
        if not is_xlsx and not _is_ods(archive):
            raise NoInstanceError(f"an archive {_NO_WORKBOOK}")
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_GIB * 2**30:
            limit = f"{_MAX_UNPACKED_GIB} GiB"
            raise InputError(f"the workbook unpacks to more than the limit of {limit}")
        if is_xlsx:
            return load_xlsx(archive)
        if _is_protected_ods(archive):
            raise NoInstanceError(_PROTECTED)
        return load_ods(archive)


def _is_ods(archive: zipfile.ZipFile) -> bool:
    if "mimetype" not in archive.namelist():
        return False
    with archive.open("mimetype") as stream:
        return stream.read(len(_ODS_TYPE)) == _ODS_TYPE


def _is_protected_ods(archive: zipfile.ZipFile) -> bool:
    manifest = "META-INF/manifest.xml"
    return manifest in archive.namelist() and b"encryption-data" in archive.read(manifest)


def _load_old_office(data: bytes) -> list[Sheet]:
    from xlrd.biffh import XLRDError

    from solvers.formats.sheet.books.xls import load_xls

    if _has_stream(data, "EncryptedPackage"):  # this is how a protected xlsx file is saved
        raise NoInstanceError(_PROTECTED)
    if not _has_stream(data, "Workbook") and not _has_stream(data, "Book"):
        raise NoInstanceError(f"an Office file, perhaps cut short, {_NO_WORKBOOK}")
    try:
        return load_xls(data)
    except XLRDError as error:
        if "encrypted" in str(error):
            raise NoInstanceError(_PROTECTED) from None
        if "Can't find workbook" in str(error):  # a document with a workbook set into it
            raise NoInstanceError(f"an Office file {_NO_WORKBOOK}") from None
        raise


def _has_stream(data: bytes, name: str) -> bool:
    """An old Office file is a folder of streams, whose names it lists in UTF-16."""
    return any(f"{spelling}\0".encode("utf-16-le") in data for spelling in (name, name.upper()))
