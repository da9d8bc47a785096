"""Read what a program prints, however much it is, in bounded memory."""

import codecs
import re
import time
from array import array
from bisect import bisect_left
from typing import NamedTuple

from solvers.external.traces import thinned

MATCH_CHARACTERS = 4 << 20  # the longest match that is sure to be found
_END_CHARACTERS = 2000


class Printed:
    """One stream of output, of which only the end is kept."""

    def __init__(self) -> None:
        self.end = ""
        self._decoder = codecs.getincrementaldecoder("utf-8-sig")(errors="replace")
        self._after_return = False

    def add(self, data: bytes) -> None:
        held_back = "\r" if self._after_return else ""
        text = held_back + self._decoder.decode(data)
        self._after_return = text.endswith("\r")  # its line feed may come with the next piece
        self._add_text(text.removesuffix("\r").replace("\r\n", "\n"))

    def _add_text(self, text: str) -> None:
        self.end = (self.end + text)[-_END_CHARACTERS:]


class Searched(Printed):
    """A stream in which the last match of a pattern is wanted."""

    def __init__(self, pattern: str) -> None:
        super().__init__()
        self._pattern = re.compile(pattern, re.MULTILINE)
        self._found: str | None = None
        self._pieces: list[str] = []
        self._length = 0
        self._start = 0  # the text before this was searched, and is kept for `^` and look-behinds

    def last_match(self, *, whole_lines: bool) -> str | None:
        """Its first group, or all of it. `whole_lines` leaves out a last line that has no end."""
        text = "".join(self._pieces)
        if whole_lines:
            text = text[: text.rfind("\n") + 1]
        self._search(text, before=len(text) + 1)
        return self._found

    def _add_text(self, text: str) -> None:
        super()._add_text(text)
        self._pieces.append(text)
        self._length += len(text)
        if self._length >= 3 * MATCH_CHARACTERS:
            self._search_older_part()

    def _search_older_part(self) -> None:
        """A match that starts near the end may be incomplete, so that part waits for more."""
        text = "".join(self._pieces)
        searched_to = self._search(text, before=len(text) - MATCH_CHARACTERS)
        self._pieces = [text[searched_to - _END_CHARACTERS :]]
        self._length = len(self._pieces[0])
        self._start = _END_CHARACTERS

    def _search(self, text: str, before: int) -> int:
        """Take the matches that start before a position, and return where to go on."""
        last = None
        for match in self._pattern.finditer(text, self._start):
            if match.start() >= before:
                break
            last = match
            self._see(match)
        if last is None:
            return before
        self._found = self._captured(last)
        return max(before, last.end())

    def _see(self, match: re.Match[str]) -> None:
        """Called with each match in turn."""

    def _captured(self, match: re.Match[str]) -> str:
        return match[1 if self._pattern.groups else 0] or ""


class TimedMatch(NamedTuple):
    seconds: float
    number: int  # from 1
    text: str


class Timed(Searched):
    """A stream in which every match is wanted, with the time when its end arrived.

    Only the pieces' times are taken as they come, so the program waits for no search. Beyond twice
    `most` matches a sample is kept, which has the first and the last.
    """

    def __init__(self, pattern: str, most: int) -> None:
        super().__init__(pattern)
        self.matches: list[TimedMatch] = []  # complete once `last_match` has been called
        self._most = most
        self._started = time.perf_counter()
        self._seen = 0
        self._skipped: re.Match[str] | None = None
        self._same_piece_until = -1  # a position in the text that is being searched
        self._received = 0  # characters
        self._piece_ends = array("q")
        self._piece_seconds = array("d")

    def _add_text(self, text: str) -> None:
        self._received += len(text)
        self._piece_ends.append(self._received)
        self._piece_seconds.append(time.perf_counter() - self._started)
        super()._add_text(text)

    def _search_older_part(self) -> None:
        super()._search_older_part()
        searched = self._piece_at(0)
        del self._piece_ends[:searched], self._piece_seconds[:searched]

    def _see(self, match: re.Match[str]) -> None:
        self._seen += 1
        if self._seen > 2 * self._most and match.end() <= self._same_piece_until:
            self._skipped = match  # in a flood, only the last of those that came together is kept
            return
        self._keep_skipped(self._seen - 1)
        piece = self._piece_at(match.end())
        self._same_piece_until = self._piece_ends[piece] - (self._received - self._length)
        self._keep(match, self._seen)

    def _search(self, text: str, before: int) -> int:
        self._same_piece_until = -1
        searched_to = super()._search(text, before)
        self._keep_skipped(self._seen)
        return searched_to

    def _keep_skipped(self, number: int) -> None:
        if self._skipped:
            self._keep(self._skipped, number)
            self._skipped = None

    def _keep(self, match: re.Match[str], number: int) -> None:
        seconds = self._piece_seconds[self._piece_at(match.end())]
        self.matches.append(TimedMatch(seconds, number, self._captured(match)))
        if len(self.matches) > 2 * self._most:
            self.matches = thinned(self.matches, self._most)

    def _piece_at(self, position: int) -> int:
        """The piece that brought the text up to a position in what is still held."""
        return bisect_left(self._piece_ends, self._received - self._length + position)
