"""GitHub's Markdown."""

import re
from collections.abc import Iterable, Sequence

from runner.reporting.printable import one_line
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
    texts = [_escaped(block) if isinstance(block, str) else _table(block) for block in blocks]
    return "\n\n".join(texts) + "\n"


def _table(table: Table) -> str:
    number_columns = len(table.header) - table.text_columns
    lines = [
        _row(map(_escaped, table.header)),
        _row([":--"] * table.text_columns + ["--:"] * number_columns),
        *(_row(map(_entry, row)) for row in table.rows),
    ]
    parts = [f"### {_escaped(table.title)}", "\n".join(lines), _escaped(table.note)]
    return "\n\n".join(filter(None, parts))


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _entry(entry: Entry) -> str:
    return f"**{_escaped(entry.text)}**" if entry.best else _escaped(entry.text)


def _escaped(text: str) -> str:
    text = _MARKUP.sub(r"\\\g<0>", one_line(text).strip())
    return _NUMBERED_ITEM.sub(r"\1\\\2", text)
