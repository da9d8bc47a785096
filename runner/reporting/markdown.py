"""GitHub's Markdown."""

import re
from collections.abc import Iterable, Sequence

from runner.reporting.printable import one_line
from runner.reporting.splitting import split_for_screen
from runner.reporting.tables import Block, Entry, Table

# Each alternative matches the one character that needs a backslash.
_MARKUP = re.compile(
    r"""
      [\\`*_\[\]<>|&~$#@]
    | (?<=:)/(?=/) | (?<=www)\.  # an address would become a link
    | ^[-+=]                     # a list's item, or a heading's underline
    """,
    re.VERBOSE,
)
_NUMBERED_ITEM = re.compile(r"^([0-9]+)([.)] )")


def as_markdown(blocks: Sequence[Block]) -> str:
    texts: list[str] = []
    for block in blocks:
        if isinstance(block, str):
            texts.append(_escaped(block))
        else:
            texts += map(_table, split_for_screen(block))
    return "\n\n".join(texts) + "\n"


def _table(table: Table) -> str:
    number_columns = len(table.header) - table.text_columns
    lines = [
        _row(map(_escaped, _headings(table))),
        _row([":--"] * table.text_columns + ["--:"] * number_columns),
        *(_row(map(_entry, row)) for row in table.body),
        *map(_summary_row, table.summary),
    ]
    paragraphs = [f"### {_escaped(table.title)}", "\n".join(lines), _escaped(table.note_with_key)]
    return "\n\n".join(filter(None, paragraphs))


def _headings(table: Table) -> list[str]:
    """No cell can span columns, so each heading names its group."""
    headings = list(table.header)
    for group, columns in table.spans:
        for column in columns:
            headings[column] = f"{group} {headings[column]}"
    return headings


def _summary_row(row: Sequence[Entry]) -> str:
    """A table can have no rule inside it, so italics set these rows off."""
    return _row(f"*{text}*" if (text := _entry(entry)) else "" for entry in row)


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _entry(entry: Entry) -> str:
    return f"**{_escaped(entry.text)}**" if entry.best else _escaped(entry.text)


def _escaped(text: str) -> str:
    text = _MARKUP.sub(r"\\\g<0>", one_line(text).strip())
    return _NUMBERED_ITEM.sub(r"\1\\\2", text)
