"""Find a results file's encoding, delimiter and header, and then give its rows by column."""

import codecs
import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from runner.transfer.records import records
from solvers.errors import InputError, listed
from solvers.formats.text import (
    ASSUMED_ENCODING_NOTE,
    DOS_END_OF_FILE,
    WESTERN_ENCODING,
    check_western,
    evident_encoding,
)
from solvers.notes import note

MAX_FILE_GIB = 2

COLUMNS = ("instance", "algorithm", "sequence", "switches", "seed", "seconds", "plan")

_DELIMITERS = ",;\t|"
_START_CHARACTERS = 100_000  # the header must be within so many
_BLOCK_BYTES = 2**20
_UNIT = re.compile(r"[(\[]s(ec)?[)\]]")


@dataclass(frozen=True)
class Layout:
    file: Path
    encoding: str
    delimiter: str
    header_line: int
    header: list[str]

    def rows(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's line, and its cells in those of COLUMNS that the file has."""
        places = {name: self.header.index(name) for name in COLUMNS if name in self.header}
        width = len(self.header)
        with self.file.open(encoding=self.encoding) as stream:
            for _ in range(self.header_line):
                stream.readline()
            dialect: dict[str, Any] = {"delimiter": self.delimiter, "skipinitialspace": True}
            name = str(self.file)
            for line, cells in records(stream, name, first_line=self.header_line + 1, **dialect):
                cells = [cell.strip() for cell in cells]
                if self._is_no_result(cells):
                    continue
                if any(cells[width:]):
                    cure = f'put quotation marks around a cell that holds "{self.delimiter}"'
                    raise InputError(f"{name}, line {line}: more cells than the header; {cure}")
                cells += [""] * (width - len(cells))
                yield line, {column: cells[place] for column, place in places.items()}

    def _is_no_result(self, cells: list[str]) -> bool:
        """An empty row, a comment, or the header again, as in files that were joined."""
        if not any(cells[1:]):
            return not cells or cells[0] in ("", DOS_END_OF_FILE) or cells[0].startswith("#")
        place = self.header.index("algorithm")
        may_be_header = place < len(cells) and "algorithm" in cells[place].lower()
        return may_be_header and _headings(cells) == self.header


def find_layout(file: Path, encoding: str | None) -> Layout:
    """`encoding` is only for a file that is not Unicode."""
    if file.stat().st_size > MAX_FILE_GIB * 2**30:
        raise InputError(f"{file} is past the limit of {MAX_FILE_GIB} GiB")
    encoding = _encoding(file, encoding)
    try:
        with file.open(encoding=encoding) as stream:
            lines = stream.read(_START_CHARACTERS).split("\n")
    except (LookupError, ValueError):
        raise InputError(f"{file} cannot be read in the encoding {encoding}") from None
    for number, line in enumerate(lines, 1):
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            header = _headings(cells)
            if {"instance", "algorithm"} <= set(header):
                _check_header(header, f"{file}, line {number}")
                return Layout(file, encoding, delimiter, number, header)
    wanted = "instance, algorithm, and sequence or switches"
    raise InputError(f"{file}: found no header with the columns {wanted}")


def _headings(cells: list[str]) -> list[str]:
    """Without case, signs, a unit of seconds, or the empty cells at the end."""
    names = [re.sub(r"\W", "", _UNIT.sub("", cell.lower())) for cell in cells]
    while names and not names[-1]:
        names.pop()
    return names


def _check_header(header: list[str], place: str) -> None:
    if not {"sequence", "switches"} & set(header):
        raise InputError(f"{place}: the header needs a column sequence or switches, or both")
    if repeated := [name for name in COLUMNS if header.count(name) > 1]:
        raise InputError(f'{place}: two columns are named "{repeated[0]}"')
    if others := [name for name in header if name and name not in COLUMNS]:
        note(f"{place}: ignoring the columns {listed(others)}; those read are {', '.join(COLUMNS)}")


def _encoding(file: Path, given: str | None) -> str:
    with file.open("rb") as stream:
        block = stream.read(_BLOCK_BYTES)
        if (evident := evident_encoding(block)) not in (None, "utf-8"):
            return str(evident)
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while block:
                decoder.decode(block)
                block = stream.read(_BLOCK_BYTES)
        except UnicodeDecodeError:
            return given or _assumed_encoding(file, block)
    return "utf-8-sig"


def _assumed_encoding(file: Path, sample: bytes) -> str:
    try:
        check_western(sample)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    note(f"{file}: {ASSUMED_ENCODING_NOTE}")
    return WESTERN_ENCODING
