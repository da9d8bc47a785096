"""What one run of a program printed and wrote: its patterns' matches, and its last words."""

import os
import shlex
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from solvers.external.endings import ending
from solvers.external.logbook import Logbook
from solvers.external.printed import Printed, Searched, Timed, TimedMatch
from solvers.external.process import Finished, Listener, run_program

_READ_BYTES = 1 << 20
_STANDARD_ERROR = 2


class Transcript:
    """The patterns are matched against `file`, or against standard output if there is none."""

    def __init__(
        self,
        arguments: Sequence[str],
        patterns: Mapping[str, str],
        file: Path | None,
        most_timed: int,
    ) -> None:
        self._arguments = arguments
        self._file = file
        self._searches = {key: Searched(pattern) for key, pattern in patterns.items()}
        self._timed: Timed | None = None
        if "pattern" in patterns and not file:  # a file is read only at the end
            self._timed = self._searches["pattern"] = Timed(patterns["pattern"], most_timed)
        self._output = Printed()
        self._errors = Printed()
        self._written = Printed()
        self.file_fault = ""  # why the file could not be read

    def record(
        self,
        folder: Path,
        limit: float | None,
        stdin: BinaryIO | None,
        logbook: Logbook,
        *,
        echoes: bool,
    ) -> Finished:
        """Run the program. If it `echoes`, all that it prints or writes is shown as well.

        The logbook always has its last words, in case this process is killed along with it.
        """

        def log(_: bytes = b"") -> None:
            logbook.replace(self._last_words().encode(errors="replace"))

        log()
        echo: list[Listener] = [_echo] if echoes else []
        searches = [search.add for search in self._searches.values()]
        output = [self._output.add, log, *echo]
        if not self._file:
            output += searches
        errors = [self._errors.add, log, *echo]
        if echoes:
            _echo(os.fsencode(f"$ {shlex.join(self._arguments)}\n"))
        finished = run_program(
            self._arguments, folder, limit, stdin=stdin, output=output, errors=errors
        )
        if self._file:
            if echoes:
                _echo(b"\nIts output file:\n")
            self._read(self._file, [self._written.add, *echo, *searches])
        return finished

    def matches(self, *, whole_lines: bool) -> dict[str, str]:
        """The last match of each pattern that has one, by its key."""
        found = {
            key: search.last_match(whole_lines=whole_lines)
            for key, search in self._searches.items()
        }
        return {key: match for key, match in found.items() if match is not None}

    @property
    def timed_sequences(self) -> list[TimedMatch]:
        """The matches of the sequence's pattern. Call `matches` first."""
        return self._timed.matches if self._timed else []

    def evidence(self, status: int) -> str:
        """For an error. `tlp-exp status` shows only its last lines, so those matter most."""
        has_printed = any(each.end.strip() for each in (self._output, self._written, self._errors))
        silence = "" if has_printed else ", and printed nothing"
        return f"{self._last_words()}\nit {ending(status)}{silence}"

    def _last_words(self) -> str:
        streams = {
            "standard output": self._output,
            "the output file": self._written,
            "standard error": self._errors,
        }
        ends = {name: stream.end.strip() for name, stream in streams.items() if stream.end.strip()}
        lines = [f"end of {name}:\n{end}" for name, end in ends.items()]
        if list(ends) == ["standard error"]:
            lines = list(ends.values())  # a program's own complaint needs no heading
        return "\n".join([*lines, f"command: {shlex.join(self._arguments)}"])

    def _read(self, file: Path, listeners: Sequence[Listener]) -> None:
        if not os.path.isfile(file):  # opening a named pipe would wait for ever
            self.file_fault = "wrote no output file"
            return
        try:
            with file.open("rb") as stream:
                for data in iter(partial(stream.read, _READ_BYTES), b""):
                    for listener in listeners:
                        listener(data)
        except OSError as error:
            self.file_fault = f"wrote an output file that cannot be read: {error.strerror}"


def _echo(data: bytes) -> None:
    with suppress(OSError), open(_STANDARD_ERROR, "wb", closefd=False) as stream:
        stream.write(data)
