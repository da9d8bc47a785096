"""The names of parts and tools, as people type them."""

import re
import unicodedata
from collections.abc import Mapping

from solvers.formats.faults import LineError

_EXPORTED_NUMBER = re.compile(r"([0-9]+)\.0+")

# What a loose spelling leaves out. These match text in lower case, without accents.
_UMLAUT_AS_E = re.compile(r"(?<=[aou])e")  # as in "Fraeser"
_IDLE_ZEROS = re.compile(r"(?<![0-9.])0+(?=[0-9])|(?<=[0-9])\.0+(?![0-9])")  # as in 007 and 7.0
_TOOL_TRIMMINGS = re.compile(
    r"^(?:t|tool|wz)[ ._#-]*(?=[0-9])"  # the "T" of T12
    r"|(?<=.)\(.*\)$"  # a closing remark
    r"|(?<![a-z])mm\b|ø"
)
_SIZE_FIRST = re.compile(r"^(?P<size>[0-9.]+) +(?P<kind>[a-z ]{3,})$")  # as in "8 drill"
_GAPS = re.compile(r"(?<![0-9])[ _-]|[ _-](?![0-9])")  # but for those that part two numbers


def clean_name(text: str) -> str:
    """Without stray spaces, and without the `.0` that a spreadsheet adds to a number."""
    name = " ".join(text.split())
    if not name.isascii():
        # JSON can spell half of a surrogate pair, which could be neither printed nor stored.
        encodable = name.encode(errors="replace").decode()
        name = unicodedata.normalize("NFC", encodable)
    number = _EXPORTED_NUMBER.fullmatch(name)
    return number[1] if number else name


def check_distinct(noun: str, lines: Mapping[str, int | None]) -> None:
    """Refuse names that all but agree. `lines` gives each name's line, if that is known.

    No guess is safe: "Drill" and "drill" are a slip, but "H7" and "h7" are two things.
    """
    first_spellings: dict[str, str] = {}
    for name, line in lines.items():
        first = first_spellings.setdefault(_simplified(name), name)
        if first != name:
            fault = f'the {noun}s "{first}" and "{name}" differ only in letter case or punctuation'
            advice = f"spell them alike if they are one {noun}, or rename one"
            raise LineError(f"{fault}; {advice}", line)


def loose_spelling(name: str, noun: str = "tool") -> str:
    """The same for names that differ only in zeros, accents, spaces, a unit or a leading T."""
    spelling = without_accents(name.casefold().replace(",", "."))
    spelling = _UMLAUT_AS_E.sub("", spelling)
    spelling = _IDLE_ZEROS.sub("", spelling)
    if noun == "tool":
        spelling = _TOOL_TRIMMINGS.sub("", spelling)
        spelling = _SIZE_FIRST.sub(r"\g<kind> \g<size>", spelling)
    return _GAPS.sub("", spelling)


def without_accents(text: str) -> str:
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _simplified(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".,;")
