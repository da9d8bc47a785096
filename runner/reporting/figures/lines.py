"""A stepped line per variant, each with its own colour, dashes and marker."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from runner.analysis.results import Array
from runner.analysis.summary import Summary
from runner.reporting.canvas import Canvas
from runner.reporting.figures.layout import MOST_ROWS, OTHERS, OTHERS_COLOUR, mark_style

_MOST_LINES, _MOST_LINES_IF_NARROW = 10, 7
_DASHES = "-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1))
_MARKS_PER_LINE = 4
_FAINT: dict[str, Any] = {"color": OTHERS_COLOUR, "linewidth": 0.5}


def choose_lines(canvas: Canvas, summary: Summary, ranked: list[int]) -> dict[int, Any]:
    """Make the legend, and give the style of each variant in it.

    If not all have room, these are the first of `ranked` from each algorithm.
    """
    most_lines = _MOST_LINES if canvas.is_wide else _MOST_LINES_IF_NARROW
    most = min(canvas.most_keys, most_lines + 1)  # the others have a key too
    named = ranked
    if len(ranked) >= most:
        leaders: dict[str, int] = {}
        for variant in ranked:
            leaders.setdefault(summary.labels[variant].row, variant)
        named = list(leaders.values())[: most - 1]
    styles = dict(zip(named, map(_style, _style_numbers(summary, named)), strict=True))
    keys = [Line2D([], [], **style) for style in styles.values()]
    names = [summary.labels[variant].full for variant in named]
    if others := len(ranked) - len(named):
        keys.append(Line2D([], [], **_FAINT))
        shown = f"{MOST_ROWS} of " if others > MOST_ROWS else ""
        names.append(f"{shown}{others:,} {OTHERS}" if others > 1 else "1 other")
    canvas.legend(keys, names)
    return styles


def draw_lines(
    axes: Any, lines: Mapping[int, tuple[Array, Array]], styles: Mapping[int, Any]
) -> None:
    """Each line has its corners as x and y. The x axis must have its scale and limits."""
    others = [variant for variant in lines if variant not in styles]
    for variant in others[:MOST_ROWS]:
        axes.step(*lines[variant], where="post", **_FAINT)
    from_shares = (axes.transAxes - axes.transData).transform
    for number, (variant, style) in reversed(list(enumerate(styles.items()))):
        x, y = lines[variant]
        axes.step(x, y, where="post", **style | {"marker": ""})
        # Each line has its marks at other places, so that lines that coincide all show.
        shares = (np.arange(_MARKS_PER_LINE) + (number + 0.5) / len(styles)) / _MARKS_PER_LINE
        places = from_shares(np.column_stack([shares, shares]))[:, 0]
        start = [x[0]] if x[0] > axes.get_xlim()[0] else []  # marked too, if it is in sight
        places = np.append(start, places[places > x[0]])
        heights = y[np.searchsorted(x, places, side="right") - 1]
        axes.plot(places, heights, **style | {"linestyle": "", "zorder": 3})


def _style_numbers(summary: Summary, named: list[int]) -> list[int]:
    """They follow the grid and not the ranking, so that a variant looks alike in every figure."""
    if len(summary.labels) <= _MOST_LINES:
        return named
    rows = list(dict.fromkeys(label.row for label in summary.labels))
    by_row = [rows.index(summary.labels[variant].row) for variant in named]
    if len(rows) <= _MOST_LINES and len(set(by_row)) == len(named):
        return by_row
    return [sorted(named).index(variant) for variant in named]


def _style(number: int) -> dict[str, Any]:
    return mark_style(number) | {"linestyle": _DASHES[number % len(_DASHES)], "linewidth": 1.2}
