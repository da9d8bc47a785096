"""Ditto marks, which stand for the cell above."""

from solvers.formats.sheet.cells import Row
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import is_caption, is_ditto


def repeat_dittos(table: Table, except_in: int | None = None) -> None:
    """Put the cell above in the place of each ditto mark. `except_in` is a column to leave."""
    texts = {text for row in table.rows.values() for text in row.values()}
    dittos = set(filter(is_ditto, texts))
    if dittos and any("outil" in text.lower() for text in table.header.headings.values()):
        dittos.discard("s.o.")  # "sans objet" in French, but "siehe oben" in German
    if not dittos:
        return
    above: Row = {}
    for line, row in table.rows.items():
        if len(row) == 1 and is_caption(*row.values()):
            continue
        for column, text in row.items():
            if text not in dittos:
                above[column] = text
            elif column in above and column != except_in:
                table.fill(line, column, above[column])
