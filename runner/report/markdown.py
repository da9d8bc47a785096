"""GitHub's Markdown."""

import re
from collections.abc import Iterable, Sequence

from runner.report.tables import Block, Entry, Table, one_line

_MARKUP = re.compile(r"[\\`*_\[\]<>|&~$#@]|(?<=:)/(?=/)|(?<=www)\.|^[-+=]|^([0-9]+)(?=[.)] )(.)")


def as_markdown(blocks: Sequence[Block]) -> str:
    return "\n\n".join(_escaped(block) if isinstance(block, str) else _table(block) for block in blocks) + "\n"


def _table(table: Table) -> str:
    rule = [":--" if column < table.text_columns else "--:" for column in range(len(table.header))]
    lines = [_row(map(_escaped, table.header)), _row(rule), *(_row(map(_entry, row)) for row in table.rows)]
    return "\n\n".join(filter(None, [f"### {_escaped(table.title)}", "\n".join(lines), _escaped(table.note)]))


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _entry(entry: Entry) -> str:
    return f"**{_escaped(entry.text)}**" if entry.best else _escaped(entry.text)


def _escaped(text: str) -> str:
    return _MARKUP.sub(lambda found: f"{found[1] or ''}\\{found[2] or found[0]}", one_line(text).strip())
