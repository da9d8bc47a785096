"""A report for programs: CSV and JSON."""

from collections.abc import Iterator
from typing import Any, TextIO

import numpy as np

from runner.analysis.report import BestSequence, Report
from runner.analysis.summary import COST_FIGURES, Cell
from runner.reference import InstanceType
from runner.reporting import findings, instance_rows, set_rows
from runner.reporting.anytime import anytime_data, omission
from runner.reporting.bounds import BOUND_COLUMNS, bounds_data, variant_fields
from runner.reporting.objective_fields import cost_figures, objective_columns, objective_fields
from runner.reporting.paper import paper_figures
from runner.reporting.rows import or_null, write_csv, write_json_with_rows
from runner.reporting.view import View
from storage.progress import STATUSES

_VARIANT = "algorithm", "distance", "parameters", "time_limit", "variant"
_LATER_FIGURES = "verified", "mean_wall_seconds"  # release 0.1.0 lacks them, so they follow its own
_FIGURES = [name for name in Cell._fields if name not in (*_LATER_FIGURES, *COST_FIGURES)]
_OVERALL = "interval_low", "interval_high", "mean_rank", "p_against_best", "non_dominated"
_PAPER = "paper_deviation_percent", "paper_seconds"


def write_csv_report(view: View, stream: TextIO) -> None:
    write_csv(stream, _columns(view), _rows(view))


def report_rows(view: View) -> list[dict[str, Any]]:
    """The rows of the CSV."""
    columns = _columns(view)
    return [{column: row[column] for column in columns} for row in _rows(view)]


def _columns(view: View) -> list[str]:
    """New ones go at the end: programs may read the CSV by position."""
    return [*_usual_columns(view), *objective_columns(view.report.summary)]


def _usual_columns(view: View) -> list[str]:
    if view.by == "instance":
        figures = *instance_rows.FIGURE_COLUMNS, *instance_rows.PROOF_COLUMNS
        return [*instance_rows.INSTANCE_COLUMNS, *_VARIANT, "reference", *figures]
    if view.by == "set":
        return [*set_rows.GROUP_COLUMNS, *_VARIANT, "reference", *set_rows.FIGURE_COLUMNS]
    if view.by == "type":
        columns = [*InstanceType._fields, *_VARIANT, *_FIGURES, "reference"]
    else:
        columns = [*_VARIANT, *_FIGURES, *_OVERALL, "reference"]
    return [*columns, *(_PAPER if view.paper else ()), *_LATER_FIGURES, *BOUND_COLUMNS]


def write_json_report(view: View, stream: TextIO) -> None:
    report = view.report
    notes = findings.caveats(report)
    progress = {}
    if view.by in ("distance", "variant"):  # the others need not read every trace
        omitted = omission(report)
        progress["convergence"] = None if omitted else anytime_data(report)
        notes += [omitted] if omitted else []
    data = {
        "experiment": report.name,
        "command": "\n".join(source.experiment.command for source in report.sources),
        "reference": _reference(report),
        "deviation_of": report.summary.measure.name,
        **_objective(report),
        "jobs": _jobs(report),
        "notes": notes,
        "cpus": sorted({worker.cpu for worker in report.workers}),
        "tests": _tests(report) if report.summary.cells else None,
        "below_best_known": list(map(_record, report.records)),
        "bounds": bounds_data(report) if report.summary.cells else None,
        **progress,
    }
    write_json_with_rows(stream, data, "cells", _rows(view))


def _objective(report: Report) -> dict[str, object]:
    is_objective = report.summary.measure.is_objective
    return objective_fields(report.results.objectives) if is_objective else {}


def _jobs(report: Report) -> dict[str, int]:
    """Summed over the experiments."""
    counts = [source.counts for source in report.sources]
    return {name: sum(getattr(each, name) for each in counts) for name in ("total", *STATUSES)}


def _rows(view: View) -> Iterator[dict[str, Any]]:
    summary = view.report.summary
    variants = [_variant(view.report, index) for index in range(len(summary.cells))]
    if view.by == "instance":
        yield from instance_rows.instance_rows(view.report, variants)
    elif view.by == "set":
        yield from set_rows.set_rows(view.report, variants)
    elif view.by == "type":
        for kind, cells in summary.by_type.items():
            for variant, cell in enumerate(cells):
                yield kind._asdict() | _row(view, variant, cell, kind)
    else:
        for variant, cell in enumerate(summary.cells):
            yield _row(view, variant, cell, None) | _overall(view.report, variant)


def _variant(report: Report, index: int) -> dict[str, Any]:
    summary = report.summary
    variant = summary.results.variants[index]
    return {
        "algorithm": variant.algorithm,
        "distance": variant.distance,
        "parameters": variant.parameters,
        "time_limit": variant.time_limit,
        "variant": summary.unmarked_labels[index].full,
        "reference": _reference(report),
        **_objective(report),
    }


def _row(view: View, index: int, cell: Cell, kind: InstanceType | None) -> dict[str, Any]:
    summary = view.report.summary
    rows = summary.rows_by_type[kind] if kind else np.arange(len(summary.results.instances))
    row = {
        **_variant(view.report, index),
        **{name: value for name, value in cell._asdict().items() if name not in COST_FIGURES},
        "mean_seconds": or_null(cell.mean_seconds),
        "mean_wall_seconds": or_null(cell.mean_wall_seconds),
        **variant_fields(view.report, rows, index),
    }
    for name in cost_figures(summary):
        row[name] = or_null(cell.figure(*name.split("_")))
    if view.paper:
        theirs = paper_figures(summary.results.variants[index], kind)
        row["paper_deviation_percent"] = theirs.deviation_percent
        row["paper_seconds"] = theirs.seconds
    return row


def _overall(report: Report, variant: int) -> dict[str, Any]:
    """The _OVERALL columns."""
    summary, tests = report.summary, report.tests
    is_timed = summary.cells[variant].is_timed
    low, high = tests.intervals[variant] if tests.intervals else (None, None)
    return {
        "interval_low": low,
        "interval_high": high,
        "mean_rank": tests.mean_ranks[variant],
        "p_against_best": report.against_best.get(variant),
        "non_dominated": variant in summary.non_dominated if is_timed else None,
    }


def _tests(report: Report) -> dict[str, Any]:
    tests = report.tests
    names = [label.full for label in report.summary.unmarked_labels]
    return {
        "units": tests.units,
        "method": findings.method(report),
        "remark": tests.remark,
        "friedman": tests.friedman._asdict() if tests.friedman else None,
        "wilcoxon": [
            pair._asdict() | {"first": names[pair.first], "second": names[pair.second]}
            for pair in tests.pairs
        ],
    }


def _record(best: BestSequence) -> dict[str, Any]:
    return {
        "instance": best.instance.name,
        "variant": best.variant,
        "switches": best.switches,
        "best_known_switches": best.known.switches if best.known else None,
        "sequence": best.sequence,
    }


def _reference(report: Report) -> str:
    return "best-known" if report.against_known else "experiment"
