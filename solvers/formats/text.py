"""Turn a file's bytes into text, whatever saved it."""

import codecs
import re
import unicodedata

from solvers.errors import InputError
from solvers.formats.draft import LineError, NoInstanceError

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Western text has single accented letters and a few signs. Other code pages give runs of them, or rare signs.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\x81\x83\x86-\x89\x8d\x8f\x90\x98\x9d\xa4-\xa6\xa8\xac\xaf\xb6\xb8\xb9]")
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)  # left from copying a file out of a chat or a wiki
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text with Unix line ends, and a note if its encoding had to be assumed.

    `encoding` is for files that are not Unicode, so that one option serves a mixed folder.
    """
    assumed = None
    known = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None) or _wide(data)
    if known is None and b"\0" in data:
        start = data[: data.index(0)]
        if data.strip(b"\0") and (b"\n" not in start or re.search(rb"[\x01-\x08\x0e-\x1f]", start)):
            raise NoInstanceError("not a text file or an xlsx workbook")
    try:
        text = data.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        if known:
            line = data.count(b"\n", 0, error.start) + 1
            raise LineError(f"the file starts as {known.upper()}, but here it is damaged or cut short", line) from None
        if encoding is None:
            assumed = "not Unicode, so read as Windows-1252; if names look wrong, give --encoding"
        text = _legacy(data, encoding)
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\x1a", "")
    if "\0" in text:
        raise LineError("a NUL character; the file is damaged", text.count("\n", 0, text.index("\0")) + 1)
    if "```" in text:
        text = _CODE_FENCE.sub("", text)
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace("\xa0", " ")
    return text, assumed


def foreign_line(data: bytes) -> int | None:
    """The first line that is unlikely to be Windows-1252."""
    match = _NOT_WESTERN.search(data)
    return data.count(b"\n", 0, match.start()) + 1 if match else None


def _wide(data: bytes) -> str | None:
    """UTF-16 without a byte-order mark: every other byte of plain text is 0."""
    even, odd = data[0:200:2], data[1:200:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 8:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 8:
        return "utf-16-be"
    return None


def _legacy(data: bytes, encoding: str | None) -> str:
    try:
        return data.decode(encoding) if encoding else data.decode("cp1252", errors="replace")
    except LookupError:
        raise InputError(f'unknown encoding "{encoding}"; examples are cp1252, cp1251 and shift_jis') from None
    except UnicodeError:
        raise InputError(f"the file is not in the encoding {encoding}") from None
