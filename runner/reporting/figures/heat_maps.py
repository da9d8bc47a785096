"""The tables of deviations, as pictures."""

from collections.abc import Sequence
from typing import Any

from matplotlib.patches import Patch, Rectangle

from runner.analysis.report import Report
from runner.reporting.canvas import Canvas
from runner.reporting.figures.layout import MOST_ROWS
from runner.reporting.lettering import SMALLEST_POINTS, Lettering
from runner.reporting.sections import by_distance, by_type
from runner.reporting.shades import shading, value_range
from runner.reporting.tables import Entry, Table
from runner.reporting.view import View

_MOST_COLUMNS = 20

# In inches. The first ones are for when no size is given.
_NARROWEST = 5.5
_NAMES_WIDTH, _CELL_WIDTH = 2, 0.85
_HEADER_HEIGHT, _CELL_HEIGHT = 1.2, 0.28
_GAP = 0.06

# The most that names may take of the width, and upright headings of the height.
_NAMES_SHARE = 0.36
_HEADER_SHARE = 0.3
_MOST_HEADING_LINES = 3
_NOTE_ROWS = 2  # that a note takes from the cells
_BOLD = 1.1  # how much wider a bold number is


def distances(report: Report, canvas: Canvas) -> None:
    _heat_map(canvas, by_distance.deviations(View(report)))


def types(report: Report, canvas: Canvas) -> None:
    _heat_map(canvas, by_type.deviations(View(report)))


def _heat_map(canvas: Canvas, table: Table) -> None:
    rows, headings = table.rows[:MOST_ROWS], table.header[1 : 1 + _MOST_COLUMNS]
    width = max(_NARROWEST, _NAMES_WIDTH + _CELL_WIDTH * len(headings))
    axes = canvas.start(width, _HEADER_HEIGHT + _CELL_HEIGHT * len(rows))
    text = Lettering(SMALLEST_POINTS) if canvas.is_fixed else canvas.text
    names = text.fitted([row[0].text for row in rows], _NAMES_SHARE * canvas.width)
    cells_width = canvas.width - text.widest(names) - _GAP
    headings = headings[: int(cells_width / text.line)]
    cell_width = cells_width / len(headings)
    numbers = [entry.text for row in rows for entry in row[1:]]
    has_numbers = _BOLD * text.widest(numbers) <= cell_width
    if not has_numbers:
        _explain_shades(canvas, table)
    canvas.title(table.title)

    header_height = _write_headings(axes, text, headings, cell_width, _HEADER_SHARE * canvas.height)
    room = int((canvas.height - header_height - _GAP) / text.line)
    all_columns = len(table.header) - 1
    if min(room, len(rows)) < len(table.rows) or len(headings) < all_columns:
        rows = rows[: max(room - _NOTE_ROWS, 1)]
        of_rows = f"{len(rows)} of {len(table.rows):,} rows"
        canvas.note(f"The first {of_rows}, {len(headings)} of {all_columns:,} columns.")
    cells = [row[1 : 1 + len(headings)] for row in rows]
    _fill_cells(axes, table, cells, text if has_numbers else None)
    axes.set_yticks(range(len(rows)), names[: len(rows)])
    axes.set(xlim=(-0.5, len(headings) - 0.5), ylim=(len(rows) - 0.5, -0.5), frame_on=False)
    axes.tick_params(length=0, labeltop=True, labelbottom=False, labelsize=text.points)


def _write_headings(
    axes: Any, text: Lettering, headings: Sequence[str], cell_width: float, most_height: float
) -> float:
    """Level if they fit so, and else upright. Returns their height."""
    names = [" ".join(heading.split()) for heading in headings]
    level = [text.wrapped(name, cell_width - _GAP) for name in names]
    lines = max(name.count("\n") + 1 for name in level)
    is_whole = [name.replace("\n", " ") for name in level] == names
    if is_whole and lines <= _MOST_HEADING_LINES:
        axes.set_xticks(range(len(names)), level)
        return lines * text.line
    if cell_width > most_height:
        axes.set_xticks(range(len(names)), text.fitted(names, cell_width - _GAP))
        return text.line
    upright = text.fitted(names, most_height)
    axes.set_xticks(range(len(names)), upright)
    axes.tick_params(axis="x", labelrotation=90)
    return text.widest(upright)


def _explain_shades(canvas: Canvas, table: Table) -> None:
    """For cells that are too narrow for their numbers."""
    low, high = value_range(table)
    levels = sorted({low, (low + high) / 2, high})
    shade = shading(table)
    keys = [Patch(facecolor=shade(level)[0], edgecolor="grey", linewidth=0.3) for level in levels]
    canvas.legend_below(keys, [f"{level:.1f}%" for level in levels])


def _fill_cells(
    axes: Any, table: Table, cells: Sequence[Sequence[Entry]], text: Lettering | None
) -> None:
    """Each is a unit square around its column and row."""
    shade = shading(table)
    for y, row in enumerate(cells):
        for x, entry in enumerate(row):
            if entry.value is None:
                continue
            fill, ink = shade(entry.value)
            square = Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=fill, edgecolor="white")
            axes.add_artist(square).set_in_layout(False)
            if text:
                font = {"color": ink, "size": text.points, "weight": "bold" if entry.best else None}
                axes.text(x, y, entry.text, ha="center", va="center", in_layout=False, **font)
