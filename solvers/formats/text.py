"""Turn a file's bytes into text, whatever saved it."""

import codecs
import re
import unicodedata
from typing import NamedTuple

from solvers.errors import InputError
from solvers.formats.faults import LineError, NoInstanceError

WESTERN_ENCODING = "cp1252"  # assumed for a file that is not Unicode
ASSUMED_ENCODING_NOTE = "not Unicode, so read as Windows-1252; if names look wrong, give --encoding"
DOS_END_OF_FILE = "\x1a"

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLE_BYTES = 200  # enough to know UTF-16 that has no mark
_CONTROL_BYTE = re.compile(rb"[\x01-\x08\x0e-\x1f]")

# Western text has single accented letters and a few common signs. Read as Windows-1252, the text
# of other code pages gives runs of such letters, or signs that hardly anyone types.
_RUN_OF_ACCENTS = rb"[\x80-\xff]{3}"
_RARE_SIGN = rb"[\x81\x83\x86-\x89\x8d\x8f\x90\x98\x9d\xa4-\xa6\xa8\xac\xaf\xb6\xb8\xb9]"
_NOT_WESTERN = re.compile(_RUN_OF_ACCENTS + b"|" + _RARE_SIGN)

_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)  # left from copying out of a chat or a wiki
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f]")  # zero-width spaces and marks of direction
_NO_BREAK_SPACE = "\xa0"


class Decoded(NamedTuple):
    text: str  # with Unix line ends
    encoding_assumed: bool  # it is not Unicode and no encoding was given, so Windows-1252 served


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """`encoding` is only for files that are not Unicode, so that it can serve a mixed folder."""
    evident = evident_encoding(data)
    if evident is None and _is_binary(data):
        raise NoInstanceError("not a text file or a workbook")
    try:
        return Decoded(_cleaned(data.decode(evident or "utf-8")), encoding_assumed=False)
    except UnicodeDecodeError as error:
        if evident:
            fault = f"the file starts as {evident.upper()}, but here it is damaged or cut short"
            raise LineError(fault, line_at(data, error.start)) from None
    return Decoded(_cleaned(_from_code_page(data, encoding)), encoding_assumed=encoding is None)


def evident_encoding(start: bytes) -> str | None:
    """The kind of Unicode that a file's first bytes show, if they show one."""
    return _encoding_by_mark(start) or _utf16_without_mark(start)


def check_western(data: bytes) -> None:
    """Refuse bytes that are unlikely to be Windows-1252."""
    if match := _NOT_WESTERN.search(data):
        advice = "name the code page with --encoding (cp1251, gbk, ...)"
        raise LineError(f"not Unicode or Western text; {advice}", line_at(data, match.start()))


def line_at(content: str | bytes, offset: int) -> int:
    """The number, from 1, of the line that holds an offset."""
    if isinstance(content, bytes):
        return content.count(b"\n", 0, offset) + 1
    return content.count("\n", 0, offset) + 1


def without_comments(text: str, comment: re.Pattern[str]) -> str:
    """A comment's line ends stay, so that errors name the right line."""
    return comment.sub(lambda match: "\n" * match[0].count("\n"), text)


def visible(text: str) -> str:
    """Texts that look alike are spelt alike, whatever their accents and unusual spaces."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace(_NO_BREAK_SPACE, " ")


def _encoding_by_mark(data: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)


def _utf16_without_mark(data: bytes) -> str | None:
    even, odd = data[0:_SAMPLE_BYTES:2], data[1:_SAMPLE_BYTES:2]
    if _is_utf16(low_bytes=even, high_bytes=odd):
        return "utf-16-le"
    if _is_utf16(low_bytes=odd, high_bytes=even):
        return "utf-16-be"
    return None


def _is_utf16(low_bytes: bytes, high_bytes: bytes) -> bool:
    """Most characters of an instance are ASCII, whose high byte is 0 and whose low byte is not."""
    high_mostly_zero = high_bytes.count(0) > len(high_bytes) / 2
    low_seldom_zero = low_bytes.count(0) < len(low_bytes) / 8
    return high_mostly_zero and low_seldom_zero


def _is_binary(data: bytes) -> bool:
    """NULs after lines of text, or nothing but NULs, show a damaged text file instead."""
    if b"\0" not in data or not data.strip(b"\0"):
        return False
    before_nul = data[: data.index(0)]
    return b"\n" not in before_nul or bool(_CONTROL_BYTE.search(before_nul))


def _from_code_page(data: bytes, encoding: str | None) -> str:
    if not encoding:
        return data.decode(WESTERN_ENCODING, errors="replace")
    try:
        return data.decode(encoding)
    except UnicodeError:
        raise InputError(f"the file is not in the encoding {encoding}") from None
    except (LookupError, ValueError):  # the second is for a name with a NUL in it
        examples = "cp1252, cp1251 and shift_jis"
        raise InputError(f'unknown encoding "{encoding}"; examples are {examples}') from None


def _cleaned(text: str) -> str:
    """Without the differences that a person does not see in an editor."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace(DOS_END_OF_FILE, "")
    if "\0" in text:
        raise LineError("a NUL character; the file is damaged", line_at(text, text.index("\0")))
    if "```" in text:
        text = _CODE_FENCE.sub("", text)
    return visible(text)
