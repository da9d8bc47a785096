"""Sizes and axes that a report's figures share."""

from typing import Any, Final

import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

WIDTH = 8  # inches
MOST_ROWS = 60  # more would not be readable
LEGEND_PLACE: Final = "outside right upper"

_NARROW_RANGE = 200  # from the shortest time to the longest; powers of ten would be too few ticks


def log_seconds(axes: Any, label: str) -> None:
    axes.set(xscale="log", xlabel=label)
    # The default labels are mathematical text, which is switched off.
    axes.xaxis.set(major_formatter=FuncFormatter(_tick_text), minor_formatter=NullFormatter())
    low, high = axes.get_xlim()
    if high / low < _NARROW_RANGE:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))


def _tick_text(value: float, _: int) -> str:
    return np.format_float_positional(value, precision=2, fractional=False, trim="-")
