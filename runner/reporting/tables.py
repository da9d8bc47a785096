"""Tables, apart from any format."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias


class Entry(NamedTuple):
    text: str
    value: float | None = None  # to sort and shade by
    best: bool = False
    link: str = ""  # only a live page has any


class ColumnGroup(NamedTuple):
    """A heading over several columns. A wide table is split only between groups."""

    heading: str  # may be empty
    columns: int


class Facet(NamedTuple):
    """Some of each group's columns, with some leading ones, as a table of their own."""

    title: str
    headings: Collection[str]


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]  # a line break in one makes a second header line
    rows: Sequence[Sequence[Entry]]
    text_columns: int = 1  # the first so many are aligned left
    note: str = ""
    groups: Sequence[ColumnGroup] = ()  # they cover the last columns, all but the leading ones
    summary_rows: int = 0  # so many last rows are set off by a rule
    facets: Sequence[Facet] = ()  # they take its place on a page too narrow for two whole groups
    bold_key: str = ""  # what it means that an entry is marked as the best
    # Only the HTML page heeds these.
    shaded: bool = False  # as a heat map
    style: str = ""  # classes of its style sheet
    folded_under: str = ""  # it is hidden until a click on this text

    @property
    def leading_columns(self) -> int:
        """They say what a row is about, so each piece of a split table repeats them."""
        if not self.groups:
            return self.text_columns
        return len(self.header) - sum(group.columns for group in self.groups)

    @property
    def note_with_key(self) -> str:
        """For the formats that have bold type."""
        if self.bold_key and any(entry.best for row in self.rows for entry in row):
            return f"{self.note} Bold: {self.bold_key}."
        return self.note

    @property
    def spans(self) -> list[tuple[str, range]]:
        """Each group's heading and columns."""
        spans, start = [], self.leading_columns
        for heading, columns in self.groups:
            spans.append((heading, range(start, start + columns)))
            start += columns
        return spans

    @property
    def body(self) -> Sequence[Sequence[Entry]]:
        return self.rows[: len(self.rows) - self.summary_rows]

    @property
    def summary(self) -> Sequence[Sequence[Entry]]:
        return self.rows[len(self.rows) - self.summary_rows :]


Block: TypeAlias = Table | str  # a table or a paragraph


def plain(*values: object) -> list[Entry]:
    return [
        Entry(f"{value:,}", value) if isinstance(value, int) else Entry(str(value))
        for value in values
    ]


def of_columns(title: str, columns: Mapping[str, Sequence[Entry]], note: str = "") -> Table:
    """From the entries under each heading."""
    return Table(title, list(columns), list(zip(*columns.values(), strict=True)), note=note)


def header_lines(table: Table) -> list[list[str]]:
    """Headings with fewer lines than others stand at the bottom."""
    headings = [heading.split("\n") for heading in table.header]
    height = max(map(len, headings))
    padded = [[""] * (height - len(lines)) + lines for lines in headings]
    return [list(line) for line in zip(*padded, strict=True)]
