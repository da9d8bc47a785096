"""Sizes, axes and styles that a report's figures share."""

from collections.abc import Iterator, Sequence
from itertools import count
from math import ceil, floor, log10
from typing import Any

import numpy as np
from matplotlib.ticker import NullFormatter

from runner.reporting.canvas import Canvas
from runner.reporting.drawing import COLOURS

WIDTH = 8  # inches, unless a size is given
MOST_ROWS = 60  # more would not be readable
SHORTEST_SECONDS = 1e-6  # a logarithmic axis has no 0
OTHERS = "others"  # in a legend, for all that have no style of their own
OTHERS_COLOUR = "#C8C8C8"

# Shapes and their filling tell things apart without colour.
_MARKERS = "os^DvP<X>*"
MOST_MARKS = 2 * len(_MARKERS)

_TICKS_IN_A_DECADE = (1, 2, 5), (1, 3)
_TICK_GAP = 0.06  # inches
_LONGEST_LEFT_OUT = 1.2  # inches


def mark_style(number: int) -> dict[str, Any]:
    """Every other one is hollow. When the shapes repeat, those that were hollow are filled."""
    lap, place = divmod(number, len(_MARKERS))
    colour = COLOURS[place]
    is_hollow = (lap + place) % 2 == 1
    return {
        "color": colour,
        "marker": _MARKERS[place],
        "markersize": 5,
        "markerfacecolor": "white" if is_hollow else colour,
    }


def note_left_out(canvas: Canvas, names: Sequence[str], reason: str) -> None:
    if names:
        more = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
        first = canvas.text.cut(names[0], _LONGEST_LEFT_OUT)
        canvas.note(f"Not shown, for {reason}: {first}{more}")


def log_seconds(canvas: Canvas, axes: Any, low: float, high: float) -> None:
    """With as many ticks as have room. Matplotlib's own labels are mathematical text."""
    axes.set(xscale="log", xlim=(low, high))
    axes.xaxis.set_minor_formatter(NullFormatter())
    decades = range(floor(log10(low)), ceil(log10(high)) + 1)
    inches_per_decade = canvas.plot_width / log10(high / low)
    for rounded in _ever_fewer_ticks(decades):
        ticks = [tick for tick in rounded if low <= tick <= high]
        texts = list(map(_tick_text, ticks))
        room = inches_per_decade * np.diff(np.log10(ticks)).min(initial=np.inf)
        if canvas.text.widest(texts) + _TICK_GAP <= room:
            axes.set_xticks(ticks, texts)
            return


def _ever_fewer_ticks(decades: range) -> Iterator[list[float]]:
    """Several in each decade, then one in each, then one in every second, and so on."""
    for multiples in _TICKS_IN_A_DECADE:
        yield [multiple * 10.0**decade for decade in decades for multiple in multiples]
    for stride in count(1):
        yield [10.0**decade for decade in decades[::stride]]


def _tick_text(value: float) -> str:
    return np.format_float_positional(value, precision=2, fractional=False, trim="-")
