"""The heat maps' colours: one hue, darker for worse, so that they read the same in grey."""

from collections.abc import Callable

from runner.reporting.tables import Table

# The part of the colour map in use. Its ends are too near white and black.
_LIGHTEST = 0.05
_SPAN = 0.85

_WHITE_INK_ABOVE = 0.72  # of the way from the best value to the worst
_WHITE, _BLACK = "#ffffff", "#111111"


def value_range(table: Table) -> tuple[float, float]:
    """The lowest and the highest, but for the first column, which names the rows."""
    values = [entry.value for row in table.rows for entry in row[1:] if entry.value is not None]
    return min(values, default=0), max(values, default=0)


def shading(table: Table) -> Callable[[float], tuple[str, str]]:
    """For a value in the table: a fill, and an ink that can be read on it."""
    from matplotlib import colormaps, colors

    lowest, highest = value_range(table)
    blues = colormaps["Blues"]

    def shade(value: float) -> tuple[str, str]:
        share = (value - lowest) / (highest - lowest) if highest > lowest else 0
        fill = colors.to_hex(blues(_LIGHTEST + _SPAN * share))
        return fill, _WHITE if share > _WHITE_INK_ABOVE else _BLACK

    return shade
