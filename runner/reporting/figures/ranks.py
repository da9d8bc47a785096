"""Each variant's mean rank, and whether it differs from the best variant."""

from math import ceil
from typing import Any

import numpy as np

from runner.analysis.report import Report
from runner.reporting.canvas import Canvas
from runner.reporting.drawing import COLOURS, FAINT
from runner.reporting.figures.layout import MOST_ROWS, WIDTH

_FRAME_HEIGHT, _ROW_HEIGHT = 1.3, 0.19  # inches
_NAMES_SHARE = 0.45  # of the width, at most
_NUMBER_GAP = 0.15  # inches, around the number beside a dot
_TITLE_ROWS = 2  # that a title takes from the plot
_LEAST_SPAN = 1  # of the ranks on the axis
_LEFT_MARGIN = 1 / 30  # of that span
_END_ROOM = 0.6  # rows, above the first and below the last

_FILLED = {"color": COLOURS[0], "markersize": 5}
_HOLLOW = _FILLED | {"markerfacecolor": "white"}
_BESIDE_THE_DOT = {"xytext": (5, 0), "textcoords": "offset points", "va": "center"}


def draw(report: Report, canvas: Canvas) -> None:
    summary, text = report.summary, canvas.text
    all_ranks = np.array(report.tests.mean_ranks)
    variants = len(all_ranks)
    axes = canvas.start(WIDTH, _FRAME_HEIGHT + _ROW_HEIGHT * min(variants, MOST_ROWS))
    if report.tests.pairs:
        best = text.cut(summary.labels[summary.order[0]].full, _NAMES_SHARE * canvas.width)
        canvas.note(f"Hollow: differs significantly from {best}")
    room = int(canvas.plot_height / text.line)
    needs_two = canvas.is_fixed and canvas.is_wide and variants > room
    panels = canvas.panels(2) if needs_two else [axes]
    most = min(room * len(panels), MOST_ROWS)
    if variants > most:
        most = max(min((room - _TITLE_ROWS) * len(panels), MOST_ROWS), len(panels))
        canvas.title(f"The best {most} of {variants:,} variants")

    shown = np.argsort(all_ranks, kind="stable")[:most].tolist()
    width = canvas.width / len(panels)
    names = text.fitted([summary.labels[each].full for each in shown], _NAMES_SHARE * width)
    highest = all_ranks[shown].max()
    numbers_share = (text.width(f"{highest:.1f}") + _NUMBER_GAP) / (width - text.widest(names))
    span = max(highest - 1, _LEAST_SPAN) / (1 - numbers_share)
    rows = ceil(len(shown) / len(panels))
    for number, panel in enumerate(panels):
        own = slice(number * rows, (number + 1) * rows)
        _draw_dots(panel, report, shown[own], text.points)
        panel.set_yticks(range(len(names[own])), names[own])
        panel.set(xlabel="Mean rank (1 is best)", xlim=(1 - _LEFT_MARGIN * span, 1 + span))
        panel.set_ylim(bottom=rows - 1 + _END_ROOM, top=-_END_ROOM)
        panel.locator_params(axis="x", nbins=5)


def _draw_dots(axes: Any, report: Report, shown: list[int], points: float) -> None:
    ranks, rows = np.array(report.tests.mean_ranks)[shown], np.arange(len(shown))
    differs = np.array([variant in report.differing_from_best for variant in shown])
    axes.hlines(rows, 1, ranks, color=FAINT)
    axes.plot(ranks[~differs], rows[~differs], "o", **_FILLED)
    axes.plot(ranks[differs], rows[differs], "o", **_HOLLOW)
    for row, rank in zip(rows, ranks, strict=True):
        axes.annotate(f"{rank:.1f}", (rank, row), size=points, **_BESIDE_THE_DOT)
