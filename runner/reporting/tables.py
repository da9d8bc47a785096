"""Tables, apart from any format."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

CONTINUED = " (continued)"


class Entry(NamedTuple):
    text: str
    value: float | None = None  # to sort and shade by
    best: bool = False
    link: str = ""  # only a live page has any


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]  # a line break in one makes a second header line
    rows: Sequence[Sequence[Entry]]
    text_columns: int = 1  # the first so many are aligned left
    note: str = ""
    # Only the HTML page heeds these.
    shaded: bool = False  # as a heat map
    style: str = ""  # classes of its style sheet
    folded_under: str = ""  # it is hidden until a click on this text


Block: TypeAlias = Table | str  # a table or a paragraph


def plain(*values: object) -> list[Entry]:
    return [
        Entry(f"{value:,}", value) if isinstance(value, int) else Entry(str(value))
        for value in values
    ]


def of_columns(title: str, columns: Mapping[str, Sequence[Entry]], note: str = "") -> Table:
    """From the entries under each heading."""
    return Table(title, list(columns), list(zip(*columns.values(), strict=True)), note=note)


def split(table: Table, columns: int) -> Iterator[Table]:
    """Tables that each repeat the first column, and have at most so many beside it."""
    for start in range(1, len(table.header), columns):
        part = slice(start, start + columns)
        yield replace(
            table,
            title=table.title if start == 1 else table.title + CONTINUED,
            header=[table.header[0], *table.header[part]],
            rows=[[row[0], *row[part]] for row in table.rows],
        )


def header_lines(table: Table) -> list[list[str]]:
    """Headings with fewer lines than others stand at the bottom."""
    headings = [heading.split("\n") for heading in table.header]
    height = max(map(len, headings))
    padded = [[""] * (height - len(lines)) + lines for lines in headings]
    return [list(line) for line in zip(*padded, strict=True)]
