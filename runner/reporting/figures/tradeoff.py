"""Quality against time, with the front of variants that no other beats on both."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from runner.analysis.labels import algorithm_names, marked
from runner.analysis.report import Report
from runner.analysis.results import Array
from runner.analysis.summary import Summary
from runner.reporting import findings
from runner.reporting.drawing import COLOURS, new_figure, short
from runner.reporting.figures.layout import LEGEND_PLACE, WIDTH, log_seconds
from solvers.errors import InputError, listed

_HEIGHT = 4.8  # inches
_SHORTEST_SECONDS = 1e-6  # a logarithmic axis has no 0
_LONGEST_NAME = 24
_MOST_LABELS = 14
_MOST_LEFT_OUT = 2  # that the title names
_LINES_OF_TEXT = 19  # that fit between the lowest point and the highest

# The least range that the axes show: of deviations, and as the ratio of times.
_LEAST_PERCENT = 0.1
_LEAST_RATIO = 3

# As shares of the time axis.
_LABEL_GAP = 0.04
_LEFT_MARGIN = 0.08
_RIGHT_MARGIN = 0.05
_LETTER_WIDTH = 0.018
_LEFTMOST_LABELS = 3  # the left margin has room for the longest of so many

_MARKERS = "osD^vP<X>*"
_FRONT_STYLE = {
    "color": "#555555",
    "linewidth": 0.8,
    "markersize": 12,
    "markerfacecolor": "none",
    "drawstyle": "steps-post",
}
_ARROW = {"arrowstyle": "-", "color": "#999999", "linewidth": 0.6, "shrinkB": 6, "relpos": (1, 0.5)}


def draw(report: Report) -> Figure:
    summary, timed = report.summary, report.summary.timed
    if not timed:
        raise InputError("no variant's time is known, so there is nothing to draw")
    seconds = np.maximum([cell.mean_seconds for cell in summary.cells], _SHORTEST_SECONDS)
    deviations = np.array([cell.deviation_percent for cell in summary.cells])
    algorithms = np.array(_legend_names(report))
    figure, axes = new_figure(WIDTH, _HEIGHT)
    marks, names = [], []
    for number, algorithm in enumerate(dict.fromkeys(algorithms[timed].tolist())):
        own = algorithms == algorithm
        marker = _MARKERS[number % len(_MARKERS)]
        marks += axes.plot(seconds[own], deviations[own], marker, color=_colour(number))
        names.append(short(algorithm, _LONGEST_NAME))
    front = summary.non_dominated
    marks += axes.plot(seconds[front], deviations[front], "o-", **_FRONT_STYLE)
    log_seconds(axes, "Mean CPU seconds per run")
    axes.set(ylabel=findings.deviation_title(report))
    figure.legend(marks, [*names, "not dominated"], loc=LEGEND_PLACE)
    _label_front(axes, summary, seconds, deviations)
    if untimed := [summary.labels[index].full for index in np.flatnonzero(np.isnan(seconds))]:
        left_out = listed((short(name, _LONGEST_NAME) for name in untimed), _MOST_LEFT_OUT)
        axes.set_title(f"Not shown, for an unknown time: {left_out}", fontsize="small")
    return figure


def _legend_names(report: Report) -> list[str]:
    """By variant."""
    summary = report.summary
    names = algorithm_names(report.results.variants)
    return [
        marked(names[variant]) if is_unverified else names[variant]
        for variant, is_unverified in zip(summary.results.variants, summary.unverified, strict=True)
    ]


def _colour(number: int) -> str:
    """Once the markers repeat, the colours repeat at another pace, so that the pairs differ."""
    return COLOURS[number if number < len(COLOURS) else number % (len(COLOURS) - 1)]


def _label_front(axes: Any, summary: Summary, seconds: Array, deviations: Array) -> None:
    """Nothing lies below and left of the front, so labels go there, each below the one before."""
    labelled = _spread_out(summary.non_dominated)
    names = [short(summary.labels[variant].full, _LONGEST_NAME) for variant in labelled]
    low, high = deviations[summary.timed].min(), deviations[summary.timed].max()
    line_height = max(high - low, _LEAST_PERCENT) / _LINES_OF_TEXT
    heights = deviations[labelled] - line_height
    for before, after in pairwise(range(len(labelled))):
        heights[after] = min(heights[after], heights[before] - line_height)

    shortest, longest = np.nanmin(seconds), np.nanmax(seconds)
    ratio = max(longest / shortest, _LEAST_RATIO)
    for variant, name, height in zip(labelled, names, heights, strict=True):
        point = seconds[variant], deviations[variant]
        place = seconds[variant] / ratio**_LABEL_GAP, height
        axes.annotate(name, point, place, ha="right", va="center", arrowprops=_ARROW)

    left_margin = _LEFT_MARGIN + _LETTER_WIDTH * max(map(len, names[:_LEFTMOST_LABELS]))
    axes.set_xlim(shortest / ratio**left_margin, longest * ratio**_RIGHT_MARGIN)
    top = high + line_height
    axes.set_ylim(heights[-1] - line_height, top)
    # No tick stands among the labels below the lowest point.
    axes.set_yticks([tick for tick in axes.get_yticks() if min(low, 0) <= tick <= top])


def _spread_out(front: list[int]) -> list[int]:
    if len(front) <= _MOST_LABELS:
        return front
    return [front[index] for index in np.linspace(0, len(front) - 1, _MOST_LABELS).astype(int)]
