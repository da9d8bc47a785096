"""How figures are written."""

from collections.abc import Callable, Sequence

from runner.report.tables import Entry


def seconds_text(seconds: float) -> str:
    return f"{digits(seconds * 1000)} ms" if seconds < 1 else f"{digits(seconds)} s"


def digits(value: float) -> str:
    """Three significant digits, without an exponent."""
    return (
        f"{value:.0f}"
        if value >= 99.95
        else f"{value:.1f}"
        if value >= 9.995
        else f"{value:.2f}"
        if value >= 0.1
        else f"{value:.3f}"
    )


def p_text(p: float | None) -> str:
    return "" if p is None else "<0.001" if p < 0.001 else f"{p:.3f}"


def p_phrase(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def lowest_best(values: Sequence[float], text: Callable[[float], str]) -> list[Entry]:
    """Entries with the lowest value marked, and any that print the same."""
    lowest = text(min(values))
    return [Entry(text(value), value, text(value) == lowest) for value in values]
