"""Tables, apart from any format; and as plain text."""

import shutil
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from runner.report.printable import printable


class Entry(NamedTuple):
    text: str
    value: float | None = None  # to sort and shade by
    best: bool = False


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]  # a line break in one makes a second header line
    rows: Sequence[Sequence[Entry]]
    text_columns: int = 1  # the first so many are aligned left
    note: str = ""


Block: TypeAlias = Table | str  # a table or a paragraph


def plain(*texts: object) -> list[Entry]:
    return [Entry(f"{text:,}", text) if isinstance(text, int) else Entry(str(text)) for text in texts]


def header_lines(table: Table) -> list[list[str]]:
    split = [heading.split("\n") for heading in table.header]
    height = max(map(len, split))
    return [list(line) for line in zip(*([""] * (height - len(parts)) + parts for parts in split), strict=True)]


def one_line(text: str) -> str:
    return " ".join(printable(text).split("\n")).replace("\t", " ")


def as_text(blocks: Sequence[Block], *, bold: bool = False) -> str:
    """Paragraphs wrap at the terminal's width. Tables tighten to fit it, but are never cut."""
    width = min(100, shutil.get_terminal_size().columns)
    texts = [_wrapped(block, width) if isinstance(block, str) else _table(block, width, bold) for block in blocks]
    return "\n\n".join(texts) + "\n"


def _wrapped(text: str, width: int) -> str:
    lines = printable(text).split("\n")
    return "\n".join(textwrap.fill(line, width, break_long_words=False, break_on_hyphens=False) for line in lines)


def _table(table: Table, width: int, bold: bool) -> str:
    from rich.cells import cell_len

    heads = [plain(*line) for line in header_lines(table)]
    rows = [[entry._replace(text=one_line(entry.text)) for entry in row] for row in [*heads, *table.rows]]
    widths = [max(cell_len(entry.text) for entry in column) for column in zip(*rows, strict=True)]
    gap = " " * next((gap for gap in (3, 2) if sum(widths) + gap * (len(widths) - 1) <= width), 1)

    def cell(column: int, entry: Entry) -> str:
        padding = " " * (widths[column] - cell_len(entry.text))
        text = f"\x1b[1m{entry.text}\x1b[0m" if bold and entry.best else entry.text
        return text + padding if column < table.text_columns else padding + text

    lines = [gap.join(cell(*pair) for pair in enumerate(row)).rstrip() for row in rows]
    lines.insert(len(heads), "-" * max(min(width, sum(widths) + len(gap) * (len(widths) - 1)), 1))
    return "\n".join(filter(None, [_wrapped(table.title, width), *lines, _wrapped(table.note, width)]))
