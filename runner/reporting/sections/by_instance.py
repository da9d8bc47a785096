"""A row per instance, as papers since 1998 print them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from runner.analysis.measure import least_phrase
from runner.analysis.report import Report
from runner.analysis.results import INSTANCE, Array, type_of
from runner.reporting.numbers import time_unit
from runner.reporting.sections.long_tables import MOST_ROWS
from runner.reporting.sections.variant_columns import (
    BLANK,
    COUNT_HEADINGS,
    OPTIMAL_MARK,
    SIZE_HEADINGS,
    Columns,
    column,
    figures_note,
    marked_optimal,
    rival_columns,
    side_by_side,
    size_columns,
    variant_methods,
)
from runner.reporting.tables import Entry, Facet, Table, plain
from runner.reporting.view import View
from solvers.model.objective import amount_text

NEW_BEST_MARK = "‡"

# Pairs of an instance and a variant. All 1,730 public instances fit, with the paper's 37 variants.
_MOST_PAIRS = 65_000

_NAME_HEADING = "Instance"
_BOUND_HEADING = "Lower\nbound"
_TIMES_TITLE = "Gaps and times by instance"


def printed(view: View) -> Iterator[Table]:
    yield _table(view.report, _MOST_PAIRS // len(view.report.summary.labels))


def on_page(view: View) -> Iterator[Table]:
    if view.by == "instance":
        most_rows = min(MOST_ROWS, _MOST_PAIRS // len(view.report.summary.labels))
        yield replace(_table(view.report, most_rows), style="long")


def _table(report: Report, most_rows: int) -> Table:
    shown = slice(most_rows)
    every = report.summary.figures | {"mean_seconds_to_best": report.by_instance.seconds_to_best}
    figures = {name: _with_mean(values, shown) for name, values in every.items()}
    bests = _best_columns(report, figures[report.summary.tabled("best")])
    means = rival_columns(figures[report.summary.tabled("mean")])
    unit = time_unit(figures["mean_seconds"][-1])
    methods = list(variant_methods(report, figures, bests, means, unit))
    title = f"{report.summary.measure.tabled.capitalize()} by instance"
    table = side_by_side(title, _leading(report, shown), methods, "")
    tallies = [_tally_row(table, name, counts) for name, counts in _tallies(report)]
    return replace(
        table,
        rows=[*table.rows, *tallies],
        summary_rows=1 + len(tallies),
        note=_note(report, most_rows),
        facets=_facets(report, table),
    )


def _tally_row(table: Table, name: str, counts: list[Entry]) -> list[Entry]:
    """Each variant's count stands in the first of its columns."""
    row = [Entry(name), *[BLANK] * (len(table.header) - 1)]
    for (_, columns), count in zip(table.spans, counts, strict=True):
        row[columns[0]] = count
    return row


def _facets(report: Report, table: Table) -> list[Facet]:
    """The counts beside the value to reach, and the gaps beside their reference."""
    targets = [_target_heading(name) for name in _targets(report)]
    counts = {_NAME_HEADING, *SIZE_HEADINGS, _BOUND_HEADING, targets[0], *COUNT_HEADINGS}
    of_variants = set(table.header[table.leading_columns :])
    return [
        Facet(table.title, counts),
        Facet(_TIMES_TITLE, {_NAME_HEADING, targets[-1], *of_variants - set(COUNT_HEADINGS)}),
    ]


def _target_heading(name: str) -> str:
    return f"Best\n{name}"


def _with_mean(values: Array, shown: slice) -> Array:
    """The rows that are shown, and then the mean of all."""
    return np.concatenate([values[shown], values.mean(axis=INSTANCE, keepdims=True)])


def _leading(report: Report, shown: slice) -> Columns:
    instances = report.summary.results.instances[shown]
    columns = {_NAME_HEADING: plain(*(instance.name for instance in instances), "Mean")}
    columns |= size_columns(map(type_of, instances))
    if _has_bounds(report):
        columns[_BOUND_HEADING] = _counts_and_mean(report.gaps.lower_bound, shown)
    for name, target in _targets(report).items():
        entries = _counts_and_mean(target, shown)
        if name == "known":
            entries = marked_optimal(entries, [*report.by_instance.is_known_proven[shown], False])
        columns[_target_heading(name)] = entries
    return columns


def _counts_and_mean(counts: Array, shown: slice) -> list[Entry]:
    values = _with_mean(counts, shown)
    return [*column(values[:-1], amount_text), *column(values[-1:])]


def _has_bounds(report: Report) -> bool:
    return not np.isnan(report.gaps.lower_bound).all()


def _targets(report: Report) -> dict[str, Array]:
    """The count to reach, by instance: the best known, and the reference if that is another."""
    targets = {}
    if not np.isnan(report.by_instance.best_known).all():
        targets["known"] = report.by_instance.best_known
    if not report.against_known:
        targets["here"] = report.summary.least_tabled
    return targets


def _best_columns(report: Report, bests: Array) -> list[list[Entry]]:
    """From the values of the rows that are shown, and their mean."""
    found, rows = report.by_instance, len(bests) - 1
    columns = rival_columns(bests[:-1], amount_text)
    marks = {OPTIMAL_MARK: report.gaps.optimal, NEW_BEST_MARK: found.new_best}
    for mark, is_marked in marks.items():
        for row, variant in np.argwhere(is_marked[:rows]).tolist():
            entry = columns[variant][row]
            columns[variant][row] = entry._replace(text=entry.text + mark)
    return [each + mean for each, mean in zip(columns, rival_columns(bests[-1:]), strict=True)]


def _tallies(report: Report) -> Iterator[tuple[str, list[Entry]]]:
    """For each target, on how many instances each variant reached it."""
    bests = report.summary.figures[report.summary.tabled("best")]
    for name, target in _targets(report).items():
        possible = int((~np.isnan(target)).sum())
        counts = (bests <= target[:, None]).sum(axis=INSTANCE).tolist()
        yield f"At best {name}", [Entry(f"{count}/{possible}", count) for count in counts]


def _note(report: Report, most_rows: int) -> str:
    found, instances = report.by_instance, len(report.summary.results.instances)
    sentences = [figures_note(report), "To best: wall time until a run found its result."]
    if not report.against_known:
        least = least_phrase(report.summary.measure.tabled)
        sentences.append(f"Best here: the {least} of any run.")
    if report.summary.measure.name == "cost":
        sentences.append("At best: the instances on which some run cost so little.")
    else:
        sentences.append("At best: the instances on which some run needed so few, or fewer.")
    if _has_bounds(report):
        sentences.append("Lower bound: no result can have fewer switches.")
    if report.gaps.optimal.any() or found.is_known_proven.any():
        sentences.append(f"{OPTIMAL_MARK} proven optimal.")
    if found.new_best.any():
        sentences.append(f"{NEW_BEST_MARK} below the best known.")
    if instances > most_rows:
        sentences.append(
            f"The first {most_rows:,} of {instances:,} instances, but the last rows cover all; "
            "--format csv has each."
        )
    return " ".join(sentences)
