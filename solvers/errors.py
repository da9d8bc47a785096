"""The error for bad input, and the wording its messages share."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message says what is wrong, where, and what to do."""


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is no valid `kind`, with the nearest spelling or else all of them."""
    choices = list(known)
    nearest = get_close_matches(name.lower(), choices, n=1)
    if nearest:
        return f'unknown {kind} "{name}"; did you mean "{nearest[0]}"?'
    return f'unknown {kind} "{name}"' + (f"; choose from {', '.join(choices)}" if choices else "; there are none")


def counted(number: int, noun: str) -> str:
    """`1 job`, `5,920 jobs`."""
    ending = "" if number == 1 else "es" if noun.endswith(("ch", "s")) else "s"
    return f"{number:,} {noun}{ending}"
