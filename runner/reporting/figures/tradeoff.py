"""Quality against time, with the front of variants that no other beats on both."""

from itertools import pairwise
from typing import Any

import numpy as np

from runner.analysis.labels import algorithm_names, marked
from runner.analysis.report import Report
from runner.analysis.results import Array
from runner.analysis.summary import Summary
from runner.reporting import findings
from runner.reporting.canvas import Canvas
from runner.reporting.figures.layout import (
    MOST_MARKS,
    OTHERS,
    OTHERS_COLOUR,
    SHORTEST_SECONDS,
    WIDTH,
    log_seconds,
    mark_style,
    note_left_out,
)
from solvers.errors import InputError

_HEIGHT = 4.8  # inches
_MOST_LABELS = 14
_LABEL_LINES = 1.15  # from one label to the next
_FOOT_LINES = 0.6  # below the last label

# The least range that the axes show: of deviations, and as the ratio of times.
_LEAST_PERCENT = 0.1
_LEAST_RATIO = 3

# As shares of the plot's width or height.
_LABEL_GAP = 0.05  # from a point to its label
_ROOM_BESIDE_LABEL = 1.5 * _LABEL_GAP  # that gap, and half as much on its other side
_MARGIN = 0.05
_WIDEST_LABEL = 0.42
_ALL_LABELS = 0.55

_FRONT_STYLE = {
    "color": "#555555",
    "linewidth": 0.7,
    "markersize": 9,
    "markerfacecolor": "none",
    "markeredgewidth": 0.7,
    "drawstyle": "steps-post",
}
_ARROW = {"arrowstyle": "-", "color": "#999999", "linewidth": 0.6, "shrinkB": 5, "relpos": (1, 0.5)}


def draw(report: Report, canvas: Canvas) -> None:
    summary, timed = report.summary, report.summary.timed
    if not timed:
        raise InputError("no variant's time is known, so there is nothing to draw")
    seconds = np.maximum([cell.mean_seconds for cell in summary.cells], SHORTEST_SECONDS)
    deviations = np.array([cell.deviation_percent for cell in summary.cells])
    axes = canvas.start(WIDTH, _HEIGHT)
    untimed = [summary.labels[index].full for index in np.flatnonzero(np.isnan(seconds))]
    note_left_out(canvas, untimed, "an unknown time")

    algorithms = np.array(_legend_names(report))
    names = list(dict.fromkeys(algorithms[timed].tolist()))
    most = min(canvas.most_keys - 1, MOST_MARKS)  # the front has a key too
    if len(names) > most:
        best_first = [variant for variant in summary.order if summary.cells[variant].is_timed]
        names = list(dict.fromkeys(algorithms[best_first].tolist()))[: most - 1]
    keys = []
    for number, name in enumerate(names):
        own = algorithms == name
        keys += axes.plot(seconds[own], deviations[own], linestyle="", **mark_style(number))
    if others := [variant for variant in timed if algorithms[variant] not in names]:
        keys += axes.plot(seconds[others], deviations[others], ".", color=OTHERS_COLOUR, zorder=1)
        names.append(OTHERS)
    front = summary.non_dominated
    keys += axes.plot(seconds[front], deviations[front], "o-", **_FRONT_STYLE)
    canvas.legend(keys, [*names, "not dominated"])
    _label_front(canvas, axes, summary, seconds, deviations)
    canvas.label(axes, "Mean CPU seconds per run", findings.deviation_title(report))


def _legend_names(report: Report) -> list[str]:
    """By variant."""
    summary = report.summary
    names = algorithm_names(report.results.variants)
    return [
        marked(names[variant]) if is_unverified else names[variant]
        for variant, is_unverified in zip(summary.results.variants, summary.unverified, strict=True)
    ]


def _label_front(
    canvas: Canvas, axes: Any, summary: Summary, seconds: Array, deviations: Array
) -> None:
    """Nothing lies below and left of the front, so labels go there, each below the one before.

    The axes get the tightest limits that leave room for them.
    """
    text = canvas.text
    line = _LABEL_LINES * text.line / canvas.plot_height  # as a share of the height
    most = min(max(int(_ALL_LABELS / line), 1), _MOST_LABELS)
    labelled = _spread_out(summary.non_dominated, most)
    labels = [summary.labels[variant].full for variant in labelled]
    names = text.fitted(labels, _WIDEST_LABEL * canvas.plot_width)

    low, high = deviations[summary.timed].min(), deviations[summary.timed].max()
    room_below = line * (np.arange(len(labelled), 0, -1) + _FOOT_LINES)
    height = _span(high - deviations[labelled], room_below, _LEAST_PERCENT)
    top = high + _MARGIN * height
    axes.set_ylim(top - height, top)
    # No tick stands among the labels below the lowest point.
    axes.set_yticks([tick for tick in axes.get_yticks() if min(low, 0) <= tick <= top])
    axes.set_ylim(top - height, top)  # again, since setting the ticks may widen the axis

    longest = np.nanmax(seconds)
    widths = np.array([text.width(name) for name in names])
    room_left = widths / canvas.plot_width + _ROOM_BESIDE_LABEL
    least = np.log(max(longest / np.nanmin(seconds), _LEAST_RATIO)) / (1 - 2 * _MARGIN)
    ratio = np.exp(_span(np.log(longest / seconds[labelled]), room_left, least))
    right = longest * ratio**_MARGIN
    log_seconds(canvas, axes, right / ratio, right)

    heights = deviations[labelled] - line * height
    for before, after in pairwise(range(len(labelled))):
        heights[after] = min(heights[after], heights[before] - line * height)
    for variant, name, y in zip(labelled, names, heights, strict=True):
        point = seconds[variant], deviations[variant]
        place = seconds[variant] / ratio**_LABEL_GAP, y
        axes.annotate(
            name, point, place, ha="right", va="center", size=text.points, arrowprops=_ARROW
        )


def _span(distances: Array, room: Array, least: float) -> float:
    """Of an axis on which points at these distances from its high end have this share below."""
    shares = np.maximum(1 - _MARGIN - room, _MARGIN)
    return float(max((distances / shares).max(), least))


def _spread_out(front: list[int], most: int) -> list[int]:
    """The best is always among them."""
    if len(front) <= most:
        return front
    from_the_best = np.linspace(len(front) - 1, 0, most).astype(int)
    return [front[index] for index in reversed(from_the_best)]
