"""The names of parts and tools, as people type them."""

import re
import unicodedata
from collections.abc import Mapping

from solvers.formats.faults import LineError

_EXPORTED_NUMBER = re.compile(r"([0-9]+)\.0+")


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


def _simplified(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".,;")
