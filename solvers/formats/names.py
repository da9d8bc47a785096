"""The names of parts and tools, as people type them."""

import re
import unicodedata
from collections.abc import Mapping

from solvers.formats.draft import LineError

_EXPORTED_NUMBER = re.compile(r"([0-9]+)\.0+")


def clean_name(text: str) -> str:
    """Without stray spaces, and without the `.0` that a spreadsheet adds to a number."""
    name = " ".join(text.split())
    if not name.isascii():
        name = unicodedata.normalize("NFC", name.encode(errors="replace").decode())
    number = _EXPORTED_NUMBER.fullmatch(name)
    return number[1] if number else name


def check_distinct(noun: str, lines: Mapping[str, int | None]) -> None:
    """Refuse names that all but agree: a slip in "Drill" and "drill", but two things in "H7" and "h7"."""
    seen: dict[str, str] = {}
    for name, line in lines.items():
        if (other := seen.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip(".,;"), name)) != name:
            raise LineError(
                f'the {noun}s "{other}" and "{name}" differ only in letter case or punctuation; spell them alike '
                f"if they are one {noun}, or rename one",
                line,
            )
