"""Names in a plan's cells: how they are written, and how they are found again after editing."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from cli.plan.facts import TOOL_KEYS
from runner.reporting.printable import printable
from solvers.errors import InputError, listed, unknown
from solvers.formats.text import visible

# We write the first. People also type the others, which are tried only on what is not yet a name.
_SEPARATORS = ";", "\n", ",", " "
_NUMBER = re.compile(r"0*([0-9]+)(?:[.,]0+)?")
_NAMES_SUGGESTED = 200  # the most that are compared with a misspelt name
_EXCEL_ADVICE = "if a spreadsheet has changed the name, format the cell as text and type it again"


def joined(step: Mapping[str, Any]) -> dict[str, Any]:
    """A named step, with each list of tools in one cell."""
    return {**step, **{key: "; ".join(step[key]) for key in TOOL_KEYS}}


class Names:
    """The parts' or the tools' names. A spelling that is not exact must fit only one of them."""

    def __init__(self, noun: str, names: Sequence[str]) -> None:
        self._noun = noun
        self._names = names
        self._exact = {name: number for number, name in enumerate(names)}
        self._alike = defaultdict(list)
        for number, name in enumerate(names):
            self._alike[_loosely(name)].append(number)
        self._most_pieces = {
            sign: max((name.count(sign) for name in names), default=0) + 1 for sign in _SEPARATORS
        }

    def one(self, text: str) -> int:
        found = self._candidates(text)
        if len(found) == 1:
            return found[0]
        if found:
            choices = listed(f'"{self._names[number]}"' for number in found)
            raise InputError(f'the {self._noun} "{text}" could be any of {choices}')
        raise InputError(self._unknown(text.strip()))

    def several(self, text: str) -> list[int]:
        return [self.one(name) for name in self._split(text, _SEPARATORS)]

    def _split(self, text: str, separators: Sequence[str]) -> list[str]:
        """A name may itself hold a separator, so the longest run of pieces that is one wins."""
        if not separators:
            return [text]
        separator, *others = separators
        pieces = text.split(separator)
        names: list[str] = []
        while pieces:
            longest = min(len(pieces), self._most_pieces[separator])
            runs = (pieces[:length] for length in range(longest, 0, -1))
            run = next((run for run in runs if self._candidates(separator.join(run))), None)
            if run:
                names.append(separator.join(run))
            elif separator == _SEPARATORS[-1]:
                return [text]  # an unknown name is quoted whole, not by its first word
            elif pieces[0].strip() and not _is_nothing(pieces[0].strip()):
                names += self._split(pieces[0].strip(), others)
            del pieces[: len(run) if run else 1]
        return names

    def _candidates(self, text: str) -> list[int]:
        stripped = text.strip()
        for spelling in text, stripped, stripped.removeprefix("'"):
            if spelling in self._exact:
                return [self._exact[spelling]]
        return self._alike.get(_loosely(text), [])

    def _unknown(self, name: str) -> str:
        if len(self._names) <= _NAMES_SUGGESTED:
            message = unknown(self._noun, name, self._names)
        else:
            message = f'unknown {self._noun} "{name}"'
        could_be_converted = name[:1].isdigit() or name[-1:].isdigit()
        return f"{message} ({_EXCEL_ADVICE})" if could_be_converted else message


def _is_nothing(text: str) -> bool:
    from solvers.formats.sheet.words import is_nothing  # its patterns would slow every command

    return is_nothing(text)


def _loosely(name: str) -> str:
    """Without what typing or a spreadsheet changes: case, spaces, marks and zeros in front."""
    words = printable(visible(name)).casefold().split()
    spelling = " ".join(words).removeprefix("'")
    number = _NUMBER.fullmatch(spelling)
    return number[1] if number else spelling
