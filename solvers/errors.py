"""The errors that solving raises, and the wording that their messages share."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message says what is wrong, where, and what to do."""


class AlgorithmError(Exception):
    """A run failed, for a reason that needs no traceback."""


class TimeLimitError(AlgorithmError):
    """A run had no sequence when its time was up."""


class CutShortError(AlgorithmError):
    """Something outside a run spoilt it, so it should be run again."""


def unknown(noun: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is not one of the known names, with the nearest one or else all of them."""
    choices = list(known)
    nearest = get_close_matches(name.lower(), choices, n=1)
    if nearest:
        advice = f'did you mean "{nearest[0]}"?'
    elif choices:
        advice = f"choose from {', '.join(choices)}"
    else:
        advice = "there are none"
    return f'unknown {noun} "{name}"; {advice}'


def counted(number: int, noun: str) -> str:
    """`1 job`, `5,920 jobs`."""
    if number == 1:
        return f"1 {noun}"
    ending = "es" if noun.endswith(("ch", "s")) else "s"
    return f"{number:,} {noun}{ending}"


def listed(names: Iterable[object], most: int = 5) -> str:
    """`a, b, c`, or `a, b and 7 more`."""
    texts = list(map(str, names))
    shown = ", ".join(texts[:most])
    return f"{shown} and {len(texts) - most:,} more" if len(texts) > most else shown
