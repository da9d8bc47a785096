"""Read what a program prints, however much it is, in bounded memory."""

import codecs
import re

MATCH_CHARACTERS = 4 << 20  # the longest match that is sure to be found
_END_CHARACTERS = 2000


class Printed:
    """One stream of output, of which only the end is kept."""

    def __init__(self) -> None:
        self.end = ""
        self._decoder = codecs.getincrementaldecoder("utf-8-sig")(errors="replace")
        self._after_return = False

    def add(self, data: bytes) -> None:
        text = "\r" * self._after_return + self._decoder.decode(data)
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
        if last is None:
            return before
        self._found = last[1 if self._pattern.groups else 0] or ""
        return max(before, last.end())
