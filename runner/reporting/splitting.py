"""A wide table as several, each of which repeats its leading columns."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil

from runner.reporting.tables import ColumnGroup, Facet, Table

CONTINUED = " (continued)"

_SCREEN_COLUMNS = 14  # beside the leading ones; so many need little or no scrolling


def split(table: Table, columns: int) -> list[Table]:
    """Each piece has at most so many columns beside the leading ones, or else one group."""
    return split_to_fit(table, [1] * len(table.header), table.leading_columns + columns)


def split_for_screen(table: Table) -> list[Table]:
    """For the formats that are read in a browser, where the width is not known."""
    return split(table, _SCREEN_COLUMNS) if table.groups else [table]


def split_to_fit(table: Table, widths: Sequence[float], room: float) -> list[Table]:
    """`widths` has one for each column. A piece has at least one group, even if it is too wide."""
    leading = table.leading_columns
    # A unit is never split. It is a group, or in a table without groups a column.
    units = [columns for _, columns in table.spans]
    units = units or [range(column, column + 1) for column in range(leading, len(table.header))]

    def columns_of(stretch: range) -> slice:
        return slice(units[stretch[0]].start, units[stretch[-1]].stop)

    def fits(stretch: range) -> bool:
        return sum(widths[:leading]) + sum(widths[columns_of(stretch)]) <= room

    stretches = _stretches(len(units), fits)
    if len(stretches) < 2:
        return [table]
    return [
        replace(
            _with_columns(table, columns_of(stretch)),
            title=table.title + CONTINUED if stretch.start else table.title,
            groups=table.groups[stretch.start : stretch.stop],
        )
        for stretch in stretches
    ]


def facet_table(table: Table, facet: Facet) -> Table:
    """Without the summary rows that have nothing to say of its columns."""
    chosen = [index for index, heading in enumerate(table.header) if heading in facet.headings]
    grouped = [index for index in chosen if index >= table.leading_columns]
    summary = [row for row in table.summary if any(row[index].text for index in grouped)]
    return replace(
        table,
        title=facet.title,
        header=[table.header[index] for index in chosen],
        rows=[[row[index] for index in chosen] for row in (*table.body, *summary)],
        groups=[ColumnGroup(name, len(set(span) & set(chosen))) for name, span in table.spans],
        summary_rows=len(summary),
        facets=(),
    )


def _stretches(units: int, fits: Callable[[range], bool]) -> list[range]:
    """The units of each piece. There are as few as fit, equally long if that needs no more."""
    stretches: list[range] = []
    for unit in range(units):
        if stretches and fits(longer := range(stretches[-1].start, unit + 1)):
            stretches[-1] = longer
        else:
            stretches.append(range(unit, unit + 1))
    if len(stretches) < 2:
        return stretches
    length = ceil(units / len(stretches))
    even = [range(start, min(start + length, units)) for start in range(0, units, length)]
    return even if all(map(fits, even)) else stretches


def _with_columns(table: Table, chosen: slice) -> Table:
    leading = table.leading_columns
    return replace(
        table,
        header=[*table.header[:leading], *table.header[chosen]],
        rows=[[*row[:leading], *row[chosen]] for row in table.rows],
    )
