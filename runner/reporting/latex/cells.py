"""The cells of a table, with the numbers of each column aligned at their decimal points."""

import re
from collections.abc import Sequence

from runner.reporting.latex.escaping import escaped
from runner.reporting.latex.layout import NUMBER, Layout
from runner.reporting.tables import Entry, Table

_DIGIT = re.compile("[0-9]")
# Each match is a piece of a name that stays on one line. It ends at a separator if one is near.
_UNBROKEN = re.compile(r"[^ ]{1,12}?(?:[/_.,=-]|$| )|.{1,12}")


def cell_rows(table: Table, layout: Layout) -> list[tuple[str, ...]]:
    columns = []
    for index, column in enumerate(zip(*table.rows, strict=True)):
        if index < table.text_columns:
            columns.append([_text_cell(entry, layout) for entry in column])
        else:
            columns.append(_aligned(column, layout))
    return list(zip(*columns, strict=True))


def wrapped(text: str, layout: Layout, *, is_heading: bool = False) -> str:
    """On one line, unless it would crowd out the numbers."""
    if layout.width(text) <= layout.widest_name:
        return escaped(text)
    breakable = r"\allowbreak{}".join(map(escaped, _UNBROKEN.findall(text)))
    anchor, alignment = ("b", r"\centering") if is_heading else ("t", r"\raggedright")
    return rf"\parbox[{anchor}]{{{layout.widest_name}pt}}{{{alignment}\strut {breakable}\strut}}"


def _text_cell(entry: Entry, layout: Layout) -> str:
    return _bold(wrapped(entry.text, layout), entry)


def _aligned(column: Sequence[Entry], layout: Layout) -> list[str]:
    numbers = [NUMBER.fullmatch(entry.text) for entry in column]
    endings = sorted({_shape(number[2]) for number in numbers if number})
    widest = max(endings, key=layout.width, default="")
    return [
        _padded(entry, number[1], number[2], widest) if number else _text_cell(entry, layout)
        for entry, number in zip(column, numbers, strict=True)
    ]


def _padded(entry: Entry, whole: str, ending: str, widest: str) -> str:
    """The column is aligned right, so every ending must take the room of the widest."""
    start = escaped(whole).replace("-", "$-$")
    if not widest.startswith(_shape(ending)):
        return _bold(rf"{start}\rlap{{{escaped(ending)}}}", entry) + _phantom(widest)
    return _bold(start + escaped(ending), entry) + _phantom(widest[len(ending) :])


def _shape(text: str) -> str:
    """All digits are equally wide."""
    return _DIGIT.sub("0", text)


def _phantom(text: str) -> str:
    return text and rf"\phantom{{{escaped(text)}}}"


def _bold(latex: str, entry: Entry) -> str:
    return rf"\textbf{{{latex}}}" if entry.best else latex
