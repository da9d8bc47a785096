"""Plain text, for a terminal or a file."""

import shutil
import textwrap
from collections.abc import Sequence

from runner.reporting.printable import one_line, printable
from runner.reporting.tables import Block, Entry, Table, header_lines, plain

_WIDEST = 100  # columns; longer lines are hard to read
_GAPS = 3, 2, 1  # spaces between a table's columns: the first that fits, or else the last
_BOLD, _NORMAL = "\x1b[1m", "\x1b[0m"


def as_text(blocks: Sequence[Block], *, bold: bool = False) -> str:
    """Paragraphs wrap at the terminal's width. Tables tighten to fit it, but are never cut."""
    width = min(_WIDEST, shutil.get_terminal_size().columns)
    texts = [
        _wrapped(block, width) if isinstance(block, str) else _table(block, width, bold)
        for block in blocks
    ]
    return "\n\n".join(texts) + "\n"


def _wrapped(text: str, width: int) -> str:
    wrapper = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
    return "\n".join(map(wrapper.fill, printable(text).split("\n")))


def _table(table: Table, width: int, bold: bool) -> str:
    from rich.cells import cell_len

    heads = [_on_one_line(plain(*line)) for line in header_lines(table)]
    body = [_on_one_line(row) for row in table.rows]
    columns = zip(*heads, *body, strict=True)
    widths = [max(cell_len(entry.text) for entry in column) for column in columns]

    def table_width(gap: int) -> int:
        return sum(widths) + gap * (len(widths) - 1)

    gap = next((gap for gap in _GAPS if table_width(gap) <= width), _GAPS[-1])

    def cell(column: int, entry: Entry) -> str:
        padding = " " * (widths[column] - cell_len(entry.text))
        text = _BOLD + entry.text + _NORMAL if bold and entry.best else entry.text
        return text + padding if column < table.text_columns else padding + text

    def line(row: list[Entry]) -> str:
        return (" " * gap).join(cell(column, entry) for column, entry in enumerate(row)).rstrip()

    rule = "-" * max(min(width, table_width(gap)), 1)
    title, note = _wrapped(table.title, width), _wrapped(table.note, width)
    return "\n".join(filter(None, [title, *map(line, heads), rule, *map(line, body), note]))


def _on_one_line(row: Sequence[Entry]) -> list[Entry]:
    return [entry._replace(text=one_line(entry.text)) for entry in row]
