"""The heat maps' colours: one hue, darker for worse, so that they read the same in grey."""

from collections.abc import Callable

from runner.report.tables import Table


def shading(table: Table) -> Callable[[float], tuple[str, str]]:
    """For a value in the table: a fill, and an ink that can be read on it."""
    from matplotlib import colormaps, colors

    values = [entry.value for row in table.rows for entry in row[1:] if entry.value is not None]
    lowest, highest, blues = min(values, default=0), max(values, default=0), colormaps["Blues"]

    def shade(value: float) -> tuple[str, str]:
        share = (value - lowest) / (highest - lowest) if highest > lowest else 0
        return colors.to_hex(blues(0.05 + 0.85 * share)), "#ffffff" if share > 0.72 else "#111111"

    return shade
