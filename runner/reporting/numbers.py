"""How numbers and times are written."""

import time
from collections.abc import Callable, Iterable, Sequence
from math import inf, isnan
from typing import NamedTuple

from runner.reporting.tables import Entry
from solvers.errors import counted
from solvers.model.instance import Instance
from solvers.model.objective import amount_text
from solvers.model.shop import is_plain

_UNKNOWN = Entry("unknown")  # for NaN

_SMALLEST_P = 0.001  # that is written out
_LARGE_PERCENT = 5  # with one so large, a second decimal is noise
_SHORT_SECONDS = 0.01  # with a time below it, a table is in milliseconds

# From which value on so many decimals give three digits. 99.95 rounds up to 100.0.
_DECIMALS_FROM = {99.95: 0, 9.995: 1, 0.1: 2}
_MOST_DECIMALS = 3


class TimeUnit(NamedTuple):
    name: str
    symbol: str
    per_second: int

    def digits(self, seconds: float) -> str:
        return digits(seconds * self.per_second)

    def entry(self, seconds: float) -> Entry:
        return _UNKNOWN if isnan(seconds) else Entry(self.digits(seconds), seconds)


_SECONDS = TimeUnit("seconds", "s", 1)
_MILLISECONDS = TimeUnit("milliseconds", "ms", 1000)


def time_unit(seconds: Iterable[float]) -> TimeUnit:
    """One for a whole table."""
    return _MILLISECONDS if _lowest(seconds) < _SHORT_SECONDS else _SECONDS


def seconds_text(seconds: float) -> str:
    unit = _MILLISECONDS if seconds < 1 else _SECONDS
    return f"{unit.digits(seconds)} {unit.symbol}"


def seconds_entry(seconds: float) -> Entry:
    return _UNKNOWN if isnan(seconds) else Entry(seconds_text(seconds), seconds)


def moment_text(epoch_seconds: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M UTC", time.gmtime(epoch_seconds))


def digits(value: float) -> str:
    """About three significant digits, without an exponent."""
    fitting = (decimals for lowest, decimals in _DECIMALS_FROM.items() if value >= lowest)
    return f"{value:.{next(fitting, _MOST_DECIMALS)}f}"


def one_decimal(value: float) -> str:
    return f"{value:.1f}"


def two_decimals(value: float) -> str:
    return f"{value:.2f}"


def amount_or_mean(value: float) -> str:
    """A whole number has no decimals."""
    return two_decimals(value).removesuffix(".00")


def mean_entry(value: float) -> Entry:
    return _UNKNOWN if isnan(value) else Entry(two_decimals(value), value)


def counts_text(instance: Instance, switches: int, stops: int | None, cost: float) -> str:
    """Of one result."""
    counts = [counted(switches, "switch")]
    if stops is not None and not is_plain(instance):
        counts.append(counted(stops, "stop"))
    if instance.objective.stop_cost:
        counts.append(f"cost {amount_text(cost, ',')}")
    return ", ".join(counts)


def percent_format(percentages: Iterable[float]) -> Callable[[float], str]:
    """One for a whole table."""
    return one_decimal if max(percentages) >= _LARGE_PERCENT else two_decimals


def p_text(p: float | None) -> str:
    if p is None:
        return ""
    return f"<{_SMALLEST_P}" if p < _SMALLEST_P else f"{p:.3f}"


def p_entry(p: float | None) -> Entry:
    return Entry(p_text(p), p)


def p_phrase(p: float) -> str:
    return f"p < {_SMALLEST_P}" if p < _SMALLEST_P else f"p = {p:.3f}"


def lowest_best(values: Sequence[float], text: Callable[[float], str]) -> list[Entry]:
    """Entries with the lowest value marked, and any that print the same."""
    return _marked(values, text, _lowest(values))


def highest_best(values: Sequence[float], text: Callable[[float], str]) -> list[Entry]:
    return _marked(values, text, max(values))


def _marked(values: Sequence[float], text: Callable[[float], str], best: float) -> list[Entry]:
    return [
        _UNKNOWN if isnan(value) else Entry(text(value), value, text(value) == text(best))
        for value in values
    ]


def _lowest(values: Iterable[float]) -> float:
    return min((value for value in values if not isnan(value)), default=inf)
