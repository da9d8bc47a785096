"""Numbers and sequences, as people and their programs write them."""

import re

from solvers.errors import InputError
from solvers.formats.faults import quoted
from solvers.formats.names import clean_name
from solvers.model.instance import Instance
from solvers.model.sequence import checked_sequence

_BLANKS = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "none", "null"}
# With three zeros it could be thousands.
_WHOLE = re.compile(r"\+?([0-9]{1,18})(?:[.,](?!000$)0+)?")
_DECIMAL = re.compile(r"\+?((?:[0-9]+|(?=[.,][0-9]))(?:([.,])[0-9]*)?(?:[eE][+-]?[0-9]+)?)\s?s?")
# Thousands are set off clearly only by spaces, or where decimals follow after another sign.
_GROUPED = re.compile(r"[0-9]{1,3}(?:(\s)[0-9]{3})+(?:[.,][0-9]+)?")
_GROUPED_WITH_DECIMALS = re.compile(r"[0-9]{1,3}(?:([.,'])[0-9]{3})+(?!\1)[.,][0-9]+")
_LIKE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_BETWEEN_NUMBERS = re.compile(r"(?:[\s,;|>→\[\]()]|(?<=[0-9 ])-(?=[ >])|(?<=[0-9])-)+")
_BETWEEN_NAMES = re.compile(r"[,;|→]|->|>")
_NUMBERS = re.compile(r"[0-9]{1,9}(?: [0-9]{1,9})*")


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANKS


def whole_number(column: str, cell: str) -> int | None:
    if is_blank(cell):
        return None
    if found := _WHOLE.fullmatch(cell):
        return int(found[1])
    raise InputError(f"{column} must be a whole number from 0, in digits only, not {quoted(cell)}")


class SecondsColumn:
    """Reads a column of times. Its decimal sign may be a point or a comma, but not both."""

    def __init__(self, delimiter: str) -> None:
        self._delimiter = delimiter
        self._sign: str | None = None

    def read(self, cell: str) -> float | None:
        if is_blank(cell):
            return None
        grouped = _GROUPED.fullmatch(cell) or _GROUPED_WITH_DECIMALS.fullmatch(cell)
        found = _DECIMAL.fullmatch(cell.replace(grouped[1], "") if grouped else cell)
        if found is None:
            raise InputError(f"seconds must be a number from 0, not {quoted(cell)}")
        number, sign = found.groups()
        may_be_thousands = self._delimiter == "," and _LIKE_THOUSANDS.fullmatch(number)
        changes_sign = sign and self._sign not in (None, sign)
        if changes_sign or (may_be_thousands and not self._sign):
            cure = "write all times with a decimal point, and no sign for thousands"
            raise InputError(f"the seconds {quoted(cell)} can be read in two ways; {cure}")
        self._sign = sign or self._sign
        return float(number.replace(",", "."))


def sequence(instance: Instance, cell: str) -> tuple[int, ...] | None:
    """The parts from 0. The cell has their positions from 1, their names, or positions from 0."""
    if is_blank(cell):
        return None
    spaced = _BETWEEN_NUMBERS.sub(" ", cell).strip()
    numbers = list(map(int, spaced.split())) if _NUMBERS.fullmatch(spaced) else None
    if numbers and sorted(numbers) == list(range(1, instance.parts + 1)):
        return tuple([number - 1 for number in numbers])
    for names in (cell.split(), _BETWEEN_NAMES.split(cell)):
        if len(names) == instance.parts and set(map(clean_name, names)) == set(instance.part_names):
            positions = {name: part for part, name in enumerate(instance.part_names)}
            return tuple([positions[clean_name(name)] for name in names])
    if numbers is None:
        raise InputError(f"the sequence {quoted(cell)} lists neither numbers nor the parts' names")
    return checked_sequence(instance, numbers, first=0 if 0 in numbers else 1)
