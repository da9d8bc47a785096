"""The rows below a header, while their layout is being decided."""

from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from solvers.errors import counted
from solvers.formats.faults import quoted
from solvers.formats.layout import Column, Layout, Role, address, column_title
from solvers.formats.sheet.cells import Place, Row, Sheet
from solvers.formats.sheet.header import Header
from solvers.formats.sheet.headings import Meaning, Topic
from solvers.formats.sheet.words import marked

_FEW_COLUMNS = 4  # up to so many are quicker to look up than to sift from each row


@dataclass
class Table:
    """Rows and cells leave `rows` only with a reason, which the layout records."""

    sheet: Sheet
    header: Header
    rows: dict[int, Row]  # a row is shared with the sheet, so it is replaced and never changed
    columns: dict[int, Column]
    layout: Layout
    notes: list[str] = field(default_factory=list)
    doubtful: set[str] = field(default_factory=set)  # the reasons for ignoring that get a note

    @classmethod
    def below(cls, sheet: Sheet, header: Header) -> Self:
        last = max(header.rows, default=0)
        rows = {line: row for line, row in sheet.rows.items() if line > last}
        columns = {
            number: Column(number, header.headings.get(number, ""), Role.IGNORED)
            for number in sorted(set(header.headings).union(*rows.values()))
        }
        first = min(header.rows, default=None)
        layout = Layout(sheet.title, header_row=first, columns=list(columns.values()))
        return cls(sheet, header, rows, columns, layout)

    def block(self, columns: range) -> Self:
        """Some of the columns as a table, which shares this one's layout and notes."""
        rows = {
            line: {column: text for column, text in row.items() if column in columns}
            for line, row in self.rows.items()
        }
        return replace(
            self,
            rows={line: row for line, row in rows.items() if row},
            columns={number: found for number, found in self.columns.items() if number in columns},
        )

    def heading(self, column: int) -> str:
        return self.header.headings.get(column, "")

    def title(self, column: int) -> str:
        return column_title(column, self.heading(column))

    def meaning(self, column: int) -> Meaning:
        return self.header.meanings.get(column, Meaning(Topic.UNKNOWN))

    def about(self, topic: Topic) -> list[int]:
        return [column for column in self.columns if self.meaning(column).topic is topic]

    def unused(self) -> list[int]:
        return self.with_role(Role.IGNORED)

    def with_role(self, role: Role) -> list[int]:
        return [number for number, column in self.columns.items() if column.role is role]

    def cells(self, column: int) -> dict[int, str]:
        """A column's filled cells by their rows."""
        return {line: row[column] for line, row in self.rows.items() if column in row}

    def texts(self, columns: Iterable[int]) -> set[str]:
        wanted = set(columns)
        if len(wanted) <= _FEW_COLUMNS:
            return {row[at] for at in wanted for row in self.rows.values() if at in row}
        return {text for row in self.rows.values() for at, text in row.items() if at in wanted}

    def first_lines(self, columns: Sequence[int]) -> dict[str, int]:
        """Each text of the columns, with the row on which it first stands."""
        lines: dict[str, int] = {}
        for line, row in self.rows.items():
            for column in columns:
                if column in row:
                    lines.setdefault(row[column], line)
        return lines

    def first_place(self, columns: Sequence[int], texts: Container[str]) -> Place:
        """Of any of the texts, one of which must be in the columns."""
        rows = self.rows.items()
        return next((line, at) for line, row in rows for at in columns if row.get(at) in texts)

    def use(self, columns: Iterable[int], role: Role) -> None:
        for column in columns:
            self.columns[column].role = role

    def ignore_column(self, column: int, reason: str, tell: bool = False) -> None:
        self.columns[column].reason = reason
        if tell:
            self.notes.append(f"column {self.title(column)} is ignored: {reason}")

    def ignore_row(self, line: int, reason: str, tell: bool = True) -> None:
        row = self.rows.pop(line, None) or self.sheet.rows[line]
        self.layout.ignore(f"row {line}", next(iter(row.values())), reason)
        if tell:
            self.doubtful.add(reason)

    def ignore_cell(self, line: int, column: int, reason: str, tell: bool = True) -> None:
        self.layout.ignore(address(line, column), self.rows[line][column], reason)
        self.rows[line] = {at: text for at, text in self.rows[line].items() if at != column}
        if tell:
            self.doubtful.add(reason)

    def fill(self, line: int, column: int, text: str) -> None:
        self.rows[line] = dict(sorted({**self.rows[line], column: text}.items()))

    def notes_on_ignored(self) -> list[str]:
        notes = []
        for ignored in self.layout.ignored:
            if ignored.reason in self.doubtful:
                first, *others = ignored.places
                more = f" and {counted(len(others), 'other')}" if others else ""
                place = f"{first} ({quoted(ignored.example)}){more}"
                notes.append(f"left out {place}: {ignored.reason}")
        return notes


def with_merges_filled(sheet: Sheet) -> Sheet:
    """A merged cell holds for all its rows. Only a mark also holds for all its columns."""
    if not sheet.merges:
        return sheet
    rows = {line: dict(row) for line, row in sheet.rows.items()}
    oddities = dict(sheet.oddities)
    lines, columns = list(rows), sorted(set().union(*rows.values()))
    for top, left, bottom, right in sheet.merges:
        text = sheet.rows.get(top, {}).get(left)
        if text is None:
            continue
        for line in _between(lines, top, bottom):
            for column in _between(columns, left, right if marked(text) else left):
                rows[line][column] = text
                if (top, left) in oddities:
                    oddities[line, column] = oddities[top, left]
    return replace(sheet, rows=_in_order(rows), oddities=oddities)


def _between(numbers: list[int], first: int, last: int) -> list[int]:
    return numbers[bisect_left(numbers, first) : bisect_right(numbers, last)]


def _in_order(rows: Mapping[int, Row]) -> dict[int, Row]:
    return {line: dict(sorted(row.items())) for line, row in rows.items()}
