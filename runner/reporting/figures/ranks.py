"""Each variant's mean rank, and whether it differs from the best variant."""

import numpy as np
from matplotlib.figure import Figure

from runner.analysis.report import Report
from runner.reporting.drawing import COLOURS, FAINT, new_figure, short
from runner.reporting.figures.layout import MOST_ROWS, WIDTH

_FRAME_HEIGHT, _ROW_HEIGHT = 1.3, 0.19  # inches
_ROOM_FOR_NUMBERS = 1.07  # times the highest rank

_FILLED = {"color": COLOURS[0]}
_HOLLOW = {"color": COLOURS[0], "markerfacecolor": "white"}
_BESIDE_THE_DOT = {"xytext": (6, 0), "textcoords": "offset points", "va": "center", "fontsize": 8}


def draw(report: Report) -> Figure:
    summary = report.summary
    all_ranks = np.array(report.tests.mean_ranks)
    shown = np.argsort(all_ranks, kind="stable")[:MOST_ROWS].tolist()
    ranks, rows = all_ranks[shown], np.arange(len(shown))
    differs = np.array([variant in report.differing_from_best for variant in shown])
    best = short(summary.labels[summary.order[0]].full)

    figure, axes = new_figure(WIDTH, _FRAME_HEIGHT + _ROW_HEIGHT * len(shown))
    axes.hlines(rows, 1, ranks, color=FAINT)
    close_label = f"Not significantly different from {best}"
    axes.plot(ranks[~differs], rows[~differs], "o", label=close_label, **_FILLED)
    axes.plot(ranks[differs], rows[differs], "o", label="Significantly different", **_HOLLOW)
    for row, rank in zip(rows, ranks, strict=True):
        axes.annotate(f"{rank:.1f}", (rank, row), **_BESIDE_THE_DOT)
    axes.set_yticks(rows, [short(summary.labels[variant].full) for variant in shown])
    axes.set(xlabel="Mean rank (1 is best)")
    axes.set_xlim(left=0.9, right=ranks.max() * _ROOM_FOR_NUMBERS)
    axes.set_ylim(bottom=len(shown) - 0.4, top=-0.6)
    if len(shown) < len(all_ranks):
        axes.set_title(f"The best {len(shown)} of {len(all_ranks):,} variants")
    if report.tests.pairs:
        figure.legend(loc="outside upper center", ncols=2)
    return figure
