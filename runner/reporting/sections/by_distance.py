"""The paper's Table 2: a row per algorithm and a column per distance."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from runner.analysis.selection import NO_DISTANCE
from runner.analysis.summary import Summary
from runner.reporting import findings
from runner.reporting.numbers import digits, lowest_best, percent_format, time_unit
from runner.reporting.paper import paper_figures, paper_types
from runner.reporting.tables import Entry, Table
from runner.reporting.view import Content, Picture, View


def content(view: View) -> Iterator[Content]:
    summary = view.report.summary
    yield deviations(view)
    yield Picture("heatmap")
    yield _times(summary, "time", [cell.mean_seconds for cell in summary.cells])
    if summary.results.wall_differs.any():
        yield _times(summary, "wall time", [cell.mean_wall_seconds for cell in summary.cells])
    if view.paper:
        yield from _paper_times(summary)


def deviations(view: View) -> Table:
    summary = view.report.summary
    ours = [cell.deviation_percent for cell in summary.cells]
    entries = lowest_best(ours, percent_format(ours))
    title, note = findings.deviation_title(view.report), ""
    if view.paper:
        theirs = [paper_figures(variant).deviation_percent for variant in summary.results.variants]
        entries = list(map(_beside, entries, theirs))
        title += "; in brackets, Hertz et al. (1998)"
        note = _agreement(summary, theirs)
    return replace(_table(summary, title, entries), note=note, shaded=True)


def _beside(entry: Entry, theirs: float | None) -> Entry:
    return entry if theirs is None else entry._replace(text=f"{entry.text} ({theirs})")


def _agreement(summary: Summary, theirs: list[float | None]) -> str:
    gaps = [
        abs(cell.deviation_percent - deviation)
        for cell, deviation in zip(summary.cells, theirs, strict=True)
        if deviation is not None
    ]
    if not gaps:
        return "The paper has none of these variants."
    note = (
        f"Mean absolute difference {sum(gaps) / len(gaps):.2f} points, largest {max(gaps):.1f}. "
        "The paper drew its own instances, and measured against the best of its 37 variants."
    )
    if set(summary.by_type) != paper_types():
        note += (
            f" Its means are over {len(paper_types())} types, which are not exactly those here; "
            "--by type compares like with like."
        )
    return note


def _times(summary: Summary, clock: str, seconds: list[float]) -> Table:
    unit = time_unit(seconds)
    times = [each * unit.per_second for each in seconds]
    return _table(summary, f"Mean {clock} per run, in {unit.name}", lowest_best(times, digits))


def _paper_times(summary: Summary) -> Iterator[Table]:
    theirs = [paper_figures(variant).seconds for variant in summary.results.variants]
    if any(theirs):
        entries = [Entry("" if seconds is None else str(seconds), seconds) for seconds in theirs]
        yield _table(summary, "The paper's mean time, in seconds at 100 MHz", entries)


def _table(summary: Summary, title: str, entries: Sequence[Entry]) -> Table:
    """From an entry per variant."""
    distances = [variant.distance or NO_DISTANCE for variant in summary.results.variants]
    by_row: dict[str, dict[str, Entry]] = {}
    for label, distance, entry in zip(summary.labels, distances, entries, strict=True):
        by_row.setdefault(label.row, {})[distance] = entry
    columns = sorted(set(distances))
    rows = [
        [Entry(name), *(row.get(distance, Entry("")) for distance in columns)]
        for name, row in by_row.items()
    ]
    return Table(title, ["Algorithm", *columns], rows)
