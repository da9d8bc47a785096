"""A row per instance type, and each algorithm with one distance."""

from collections.abc import Iterator

from runner.analysis.measure import Measure
from runner.analysis.summary import Cell
from runner.reference import InstanceType
from runner.reporting import findings
from runner.reporting.numbers import (
    TimeUnit,
    lowest_best,
    mean_entry,
    percent_format,
    time_unit,
    two_decimals,
)
from runner.reporting.paper import UNPUBLISHED, is_papers_choice, paper_figures
from runner.reporting.splitting import split
from runner.reporting.tables import ColumnGroup, Entry, Table, plain
from runner.reporting.view import Content, Picture, View

_TYPE_HEADING = "Parts × tools, c"
_MOST_COLUMNS = 9  # these fit a terminal

# A type sorts as one number: by parts, then tools, then capacity.
_PARTS_WEIGHT = 1e12
_TOOLS_WEIGHT = 1e7


def content(view: View) -> Iterator[Content]:
    yield from split(deviations(view), _MOST_COLUMNS)
    yield Picture("types")
    yield _counts(view)
    if view.report.summary.results.wall_differs.any():
        yield from split(_wall_times(view), _MOST_COLUMNS)


def deviations(view: View) -> Table:
    """The paper's Table 3."""
    summary, shown = view.report.summary, _shown_variants(view)
    variants = summary.results.variants
    percent_text = percent_format(cell.deviation_percent for cell in summary.cells)
    rows = []
    for kind, cells in summary.by_type.items():
        ours = [cells[variant].deviation_percent for variant in shown]
        rows.append([_type_entry(kind), *lowest_best(ours, percent_text)])
        theirs = [paper_figures(variants[variant], kind) for variant in shown]
        if view.paper and set(theirs) != {UNPUBLISHED}:
            values = [figures.deviation_percent for figures in theirs]
            rows.append(plain("  paper", *("" if value is None else value for value in values)))

    header = [_TYPE_HEADING]
    for variant in shown:
        header.append(f"{summary.labels[variant].row}\n{variants[variant].distance or ''}")
    note = "Each algorithm has its best distance overall."
    if view.paper:
        note = (
            "Each algorithm has the distance that the paper chose. "
            "Our copy of its table lacks GENI*'s deviations."
        )
    title = f"{findings.deviation_title(view.report)}, by type"
    return Table(title, header, rows, note=note, shaded=True)


def _counts(view: View) -> Table:
    """Best, mean and time, as recent papers print them."""
    summary, shown = view.report.summary, _shown_variants(view)
    by_type = {
        kind: [cells[variant] for variant in shown] for kind, cells in summary.by_type.items()
    }
    unit = time_unit(cell.mean_seconds for cells in by_type.values() for cell in cells)
    measure = summary.measure
    rows = [
        [_type_entry(kind), *_counts_row(cells, measure, unit)] for kind, cells in by_type.items()
    ]
    headings = ["best", "mean", *measure.companions, unit.symbol]
    groups = [ColumnGroup(summary.labels[variant].full, len(headings)) for variant in shown]
    counts = f"{measure.tabled.capitalize()} (best and mean of the repeats)"
    counts += "".join(f", mean {name}" for name in measure.companions)
    title = f"{counts} and {unit.name} per run, by type"
    return Table(title, [_TYPE_HEADING, *headings * len(shown)], rows, groups=groups)


def _counts_row(cells: list[Cell], measure: Measure, unit: TimeUnit) -> Iterator[Entry]:
    bests, means = (
        lowest_best([cell.figure(kind, measure.tabled_field) for cell in cells], two_decimals)
        for kind in ("best", "mean")
    )
    for cell, best, mean in zip(cells, bests, means, strict=True):
        others = [mean_entry(cell.figure("mean", name)) for name in measure.companions]
        yield from (best, mean, *others, unit.entry(cell.mean_seconds))


def _wall_times(view: View) -> Table:
    summary, shown = view.report.summary, _shown_variants(view)
    by_type = {
        kind: [cells[variant].mean_wall_seconds for variant in shown]
        for kind, cells in summary.by_type.items()
    }
    unit = time_unit(each for seconds in by_type.values() for each in seconds)
    rows = [[_type_entry(kind), *map(unit.entry, seconds)] for kind, seconds in by_type.items()]
    header = [_TYPE_HEADING, *(summary.labels[variant].full for variant in shown)]
    return Table(f"Mean wall time per run, in {unit.name}, by type", header, rows)


def _type_entry(kind: InstanceType) -> Entry:
    order = kind.parts * _PARTS_WEIGHT + kind.tools * _TOOLS_WEIGHT + kind.capacity
    return Entry(f"{kind.parts} × {kind.tools}, {kind.capacity}", order)


def _shown_variants(view: View) -> list[int]:
    """Each algorithm's best; but beside the paper, the one that the paper chose."""
    summary = view.report.summary
    if not view.paper:
        return summary.leaders
    chosen = {
        summary.labels[index].row: index
        for index, variant in enumerate(summary.results.variants)
        if is_papers_choice(variant)
    }
    return [chosen.get(summary.labels[leader].row, leader) for leader in summary.leaders]
