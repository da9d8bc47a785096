"""Fit text into so many inches, without making it smaller."""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from runner.reporting.printable import one_line

SMALLEST_POINTS = 7
_POINTS_PER_INCH = 72
_LINE_SPACING = 1.25
_SLACK = 1.03  # letters are wider once they are fitted to pixels
_MOST_LETTERS = 200  # of a name; no figure has room for more
_KEPT_LETTERS = 4  # at the start of a name that is shown by where it differs
_LETTERS_BEFORE = 2  # the place where it differs


@dataclass(frozen=True)
class Lettering:
    points: float

    @property
    def line(self) -> float:
        """The height of a line."""
        return _LINE_SPACING * self.points / _POINTS_PER_INCH

    def width(self, text: str) -> float:
        ems = max(sum(map(_letter_width, line)) for line in text.split("\n"))
        return _SLACK * ems * self.points / _POINTS_PER_INCH

    def widest(self, texts: Iterable[str]) -> float:
        return max(map(self.width, texts), default=0)

    def wrapped(self, text: str, inches: float) -> str:
        lines: list[str] = []
        for word in text.split():
            if lines and self.width(f"{lines[-1]} {word}") <= inches:
                lines[-1] += f" {word}"
            else:
                lines.append(self.cut(word, inches))
        return "\n".join(lines)

    def cut(self, name: str, inches: float) -> str:
        """In the middle, for names that differ mostly do so at their end."""
        name = shown = one_line(name)
        kept = min(len(name), _MOST_LETTERS)
        while self.width(shown) > inches and kept > 2:
            kept -= 1
            shown = f"{name[: kept - kept // 2]}…{name[-(kept // 2) :]}"
        return shown

    def fitted(self, names: Sequence[str], inches: float) -> list[str]:
        """Cut so that names that differ still do: by where they differ, or else by a number."""
        cuts = {name: self.cut(name, inches) for name in names}
        heads = {name: name[:_KEPT_LETTERS] for name in cuts if cuts[name] != one_line(name)}
        counts = Counter(cuts.values())
        for head in {heads[name] for name in heads if counts[cuts[name]] > 1}:
            alike = [name for name in heads if heads[name] == head]
            cuts |= {name: self._by_difference(name, alike, inches) for name in alike}
        counts = Counter(cuts.values())
        for number, (name, shown) in enumerate(cuts.items(), start=1):
            if counts[shown] > 1:
                cuts[name] = self.cut(name, inches - self.width(f" #{number}")) + f" #{number}"
        return [cuts[name] for name in names]

    def _by_difference(self, name: str, alike: list[str], inches: float) -> str:
        start = _shared_letters(alike) - _LETTERS_BEFORE
        if start <= _KEPT_LETTERS:
            return self.cut(name, inches)
        head = one_line(name[:_KEPT_LETTERS]) + "…"
        return head + self.cut(name[start:], inches - self.width(head))


def _shared_letters(names: list[str]) -> int:
    """How many letters all the names start with."""
    for position, letters in enumerate(zip(*names, strict=False)):
        if len(set(letters)) > 1:
            return position
    return min(map(len, names))


@lru_cache(maxsize=4096)
def _letter_width(letter: str) -> float:
    """In ems. It is measured between two others, since a space alone has no width."""
    font = FontProperties(size=1)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        between, bare = (
            text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
            for text in (f"|{letter}|", "||")
        )
    return float(between - bare)
