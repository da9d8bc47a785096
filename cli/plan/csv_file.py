"""CSV for the spreadsheet program that wrote the user's own file."""

import codecs
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from runner.reporting.rows import write_csv
from solvers.formats.files import Reading, read_bytes
from solvers.formats.options import ReadingOptions
from solvers.formats.text import WESTERN_ENCODING, decode, evident_encoding

_MARKED_UTF8 = "utf-8-sig"  # Excel needs the mark to read accents
# Excel shows a whole number as it is written, unless it has a zero in front or over 11 digits.
_SHOWN_AS_WRITTEN = re.compile("0|[1-9][0-9]{0,10}")
# The rest is what Excel may convert, if it is set to English, German, French or Spanish.
_NUMBER_OR_TIME = re.compile(r"[\s.,:/'()%$€£¥-]*\d(?:[\d\s.,:/'()%$€£¥+-]|[et](?=[+-]?\d))*")
_TIME_OF_DAY = re.compile(r"(?<=[\d ])[ap]m?$")
_TRUTH_OR_ERROR = re.compile(r"true|false|wahr|falsch|vrai|faux|verdadero|falso|#.+[!?]|#n/?[avd]")
_WORD = re.compile(r"[^\W\d_]{3,}")
_MONTHS = (
    "january february march april may june july august september october november december "
    "januar februar märz mrz mai juni juli oktober dezember "
    "janvier février mars avril juin juillet août septembre octobre novembre décembre "
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre"
)
# Excel does not show it, and takes a cell that ends with it for text.
_TEXT_MARK = "\t"


class Dialect(NamedTuple):
    delimiter: str = ","
    encoding: str = _MARKED_UTF8


def dialect_of(file: Path, read: Reading, options: ReadingOptions) -> Dialect:
    """That of the instance's file, if it is a table of text that can be read a second time."""
    if read.layout is None or read.layout.sheet or not file.is_file():
        return Dialect()
    from solvers.formats.sheet.delimited import delimiter_of  # slow, and `--help` imports this file

    data = read_bytes(file)
    delimiter = delimiter_of(decode(data, options.get("encoding")).text, options)
    # Excel splits a file named .csv at its tabs only if it is UTF-16.
    if delimiter == "\t" or (evident_encoding(data) or "").startswith("utf-16"):
        return Dialect(delimiter, "utf-16")
    if evident_encoding(data) or _is_utf8(data):
        return Dialect(delimiter)
    return Dialect(delimiter, codecs.lookup(options.get("encoding") or WESTERN_ENCODING).name)


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, Any]], dialect: Dialect) -> str:
    stream = io.StringIO()
    marked = ({column: _kept_as_text(row[column]) for column in columns} for row in rows)
    write_csv(stream, columns, marked, dialect.delimiter)
    return stream.getvalue()


def encoded(text: str, dialect: Dialect) -> bytes:
    try:
        return text.encode(dialect.encoding)
    except UnicodeEncodeError:  # a name from another file, such as the tool table
        return text.encode(_MARKED_UTF8)


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _kept_as_text(cell: object) -> object:
    """`write_csv` sees to those that could be formulas."""
    if not isinstance(cell, str) or cell.startswith(("+", "-")):
        return cell
    return cell + _TEXT_MARK if _would_be_converted(cell.lower()) else cell


def _would_be_converted(text: str) -> bool:
    if _TRUTH_OR_ERROR.fullmatch(text):
        return True
    if _SHOWN_AS_WRITTEN.fullmatch(text):
        return False
    without_months = _WORD.sub(lambda word: " " if _is_month(word[0]) else word[0], text)
    return bool(_NUMBER_OR_TIME.fullmatch(_TIME_OF_DAY.sub("", without_months)))


def _is_month(word: str) -> bool:
    """Or the start of one."""
    return f" {word}" in f" {_MONTHS}"
