"""The text that stands for a cell's value.

A number format counts where it makes a code of a whole number, as `0000` and `"T"00` do. One that
rounds, groups thousands or adds a unit does not: it could make one name of two, or a list of one.
"""

import re
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from solvers.formats.sheet.cells import Oddity

GROUP_DIGITS = 3  # after a thousands separator

_DIGITS_KEPT = 15  # by spreadsheets; any further ones are noise from formulas
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[+-]|.', re.IGNORECASE | re.DOTALL)
_PLACEHOLDERS = frozenset(["0", "#", "?", "general"])
_OF_QUANTITIES = frozenset([".", ",", "%", "/", "e+", "e-", "@"])
_CONDITION = re.compile(r"\[[<>=]")
_TYPED_WITH_THOUSANDS = "#,##0"  # the format that Excel gives to 102,104
_GROUPS = re.compile(r"[0-9]{1,3}(?:[.,][0-9]{3})+")
_UNIT = re.compile(r"(?<=[0-9])\s+[^0-9]+$")
_NOT_A_CODE = re.compile(r"[$€£¥%]|[0-9][.,'’\s][0-9]{3}\b|[0-9][.,]0+\b")


class Shown(NamedTuple):
    text: str
    oddity: Oddity | None = None


class Run(NamedTuple):
    """A stretch of a cell's text in one font."""

    text: str
    is_struck: bool | None = None  # None if it has the cell's font


def formatted_number(value: float, number_format: str, from_1904: bool) -> Shown:
    """A number of xlsx or xls, which also hold dates as numbers."""
    if _is_date_format(number_format):
        return _serial_date(value, number_format, from_1904)
    plain = plain_number(value)
    if number_format == _TYPED_WITH_THOUSANDS and _is_thousands(plain.text):
        return Shown(plain.text, Oddity.GROUPED)
    pattern = _code_pattern(number_format)
    if not pattern or not plain.text.isdecimal():
        return plain
    return Shown(_UNIT.sub("", _filled(pattern, plain.text)))


def displayed_number(value: float, display: str) -> Shown:
    """A number of ods, which saves what the cell displays beside its value."""
    plain = plain_number(value)
    if _GROUPS.fullmatch(display.strip()) and _is_thousands(plain.text):
        return Shown(plain.text, Oddity.GROUPED)
    digits = re.sub("[^0-9]", "", display)
    if plain.text.isdecimal() and digits.endswith(plain.text) and not _NOT_A_CODE.search(display):
        return Shown(_UNIT.sub("", display.strip()))
    return plain


def plain_number(value: float) -> Shown:
    if isinstance(value, int) or abs(value) >= 10**_DIGITS_KEPT:
        return Shown(str(value))
    text = f"{value:.{_DIGITS_KEPT}g}"
    return Shown(text, None if float(text).is_integer() else Oddity.DECIMAL)


def date(moment: object) -> Shown:
    """In full, since a date's format may leave out what tells two dates apart."""
    return Shown(str(moment).removesuffix(" 00:00:00"), Oddity.DATE)


def iso_date(text: str) -> Shown:
    try:
        return date(datetime.fromisoformat(text))
    except ValueError:  # a time of day, or a duration
        return date(text)


def text_of_runs(runs: Iterable[Run], cell_is_struck: bool) -> Shown:
    text = ""
    strikes = set()
    for run in runs:
        text += run.text
        if run.text.strip():
            strikes.add(cell_is_struck if run.is_struck is None else run.is_struck)
    if True not in strikes:
        return Shown(text)
    return Shown(text, Oddity.PARTLY_STRUCK if False in strikes else Oddity.STRUCK)


def struck_if(is_struck: bool, shown: Shown) -> Shown:
    return Shown(shown.text, Oddity.STRUCK) if is_struck else shown


def _is_thousands(text: str) -> bool:
    return text.isdecimal() and len(text) > GROUP_DIGITS


@lru_cache(maxsize=1024)
def _is_date_format(number_format: str) -> bool:
    from openpyxl.styles.numbers import is_date_format

    return bool(is_date_format(number_format))


def _serial_date(days: float, number_format: str, from_1904: bool) -> Shown:
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH
    try:
        return date(from_excel(days, epoch, timedelta=is_timedelta_format(number_format)))
    except (OverflowError, ValueError):
        return Shown("#####", Oddity.ERROR)  # as a spreadsheet shows a date that cannot be


@lru_cache(maxsize=1024)
def _code_pattern(number_format: str) -> tuple[str, ...]:
    """The tokens for a positive number; none if the format does not make a code."""
    tokens = _TOKEN.findall(number_format)
    if ";" in tokens:
        tokens = tokens[: tokens.index(";")]
    kinds = {token.lower() for token in tokens}
    is_quantity = kinds & _OF_QUANTITIES or re.search("[$€£¥%]", "".join(tokens))
    if is_quantity or _CONDITION.search(number_format) or not kinds & _PLACEHOLDERS:
        return ()
    return () if kinds == {"general"} else tuple(tokens)


def _filled(pattern: tuple[str, ...], digits: str) -> str:
    """Digits fill the placeholders from the right, and the first takes all that are left."""
    places = [place for place, token in enumerate(pattern) if token.lower() in _PLACEHOLDERS]
    pieces = [_literal(token) for token in pattern]
    for place in reversed(places):
        taken = digits if place == places[0] else digits[-1:]
        digits = digits[:-1]
        pieces[place] = taken or ("0" if pattern[place] == "0" else "")
    return "".join(pieces).strip()


def _literal(token: str) -> str:
    if token[0] in "[_*":  # a colour, or padding
        return ""
    return token[1:] if token[0] == "\\" else token.strip('"')
