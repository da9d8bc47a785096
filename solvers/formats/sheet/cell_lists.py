"""Lists of names in one cell. A comma may part two names, or belong to one: `Drill 5,5 mm`."""

import re
from collections.abc import Sequence

from solvers.formats.faults import LineError, quoted
from solvers.formats.names import clean_name

_NUMBERS = re.compile(r"T?[0-9]+(?:[ ,]+T?[0-9]+)+|([A-Za-z]{1,3})[0-9]+(?:[ ,/+]+\1[0-9]+)+")
_DECIMAL_COMMA = re.compile(r"[0-9],[0-9]")
_COMMAS = re.compile(r"\n|,(?![0-9])|(?<![0-9]),")
_COMMA_ADVICE = (
    "put a space after each comma that does, or end a list with a semicolon if none does"
)


def find_separator(cells: Sequence[tuple[int, str]], surely_lists: bool) -> re.Pattern[str]:
    """What parts the names in a column, given as (line, cell)."""
    if any(";" in cell or "|" in cell for _, cell in cells):
        return re.compile(r"[;|\n]")
    if surely_lists and not any(", " in cell or "\n" in cell for _, cell in cells):
        for line, cell in cells:
            if _DECIMAL_COMMA.search(cell) and not _NUMBERS.fullmatch(cell):
                comma = f"the comma between digits in {quoted(cell)}"
                fault = f"cannot tell whether {comma} parts two names"
                raise LineError(f"{fault}; {_COMMA_ADVICE}", line)
    return _COMMAS


def split(cell: str, separator: re.Pattern[str] | None) -> list[str]:
    if separator is None:
        names = [cell]
    else:
        names = re.split("[ ,/+]", cell) if _NUMBERS.fullmatch(cell) else separator.split(cell)
    return [name for name in map(clean_name, names) if name not in ("", "-")]


def looks_like_a_list(name: str) -> bool:
    return bool(";" in name or _COMMAS.search(name))
