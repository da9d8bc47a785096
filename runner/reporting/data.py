"""A report for programs: CSV and JSON."""

from collections.abc import Iterator
from typing import Any, TextIO

from runner.analysis.report import BestSequence, Report
from runner.analysis.summary import Cell
from runner.reference import InstanceType
from runner.reporting import findings
from runner.reporting.published import published
from runner.reporting.rows import json_text, write_csv
from runner.reporting.view import View

_VARIANT = "algorithm", "distance", "parameters", "time_limit", "variant"
_OVERALL = "interval_low", "interval_high", "mean_rank", "p_against_best", "non_dominated"
_PAPER = "paper_deviation_percent", "paper_seconds"


def write_csv_report(view: View, stream: TextIO) -> None:
    if view.by == "type":
        columns = [*InstanceType._fields, *_VARIANT, *Cell._fields, "reference"]
    else:
        columns = [*_VARIANT, *Cell._fields, *_OVERALL, "reference"]
    if view.paper:
        columns += _PAPER
    write_csv(stream, columns, _rows(view))


def write_json_report(view: View, stream: TextIO) -> None:
    report = view.report
    data = {
        "experiment": report.experiment.name,
        "command": report.experiment.command,
        "reference": _reference(report),
        "deviation_of": "setups",
        "jobs": {"total": report.counts.total, **vars(report.counts)},
        "notes": findings.caveats(report),
        "cpus": sorted({worker.cpu for worker in report.workers}),
        "cells": list(_rows(view)),
        "tests": _tests(report) if report.summary.cells else None,
        "below_best_known": list(map(_record, report.records)),
    }
    stream.write(json_text(data) + "\n")


def _rows(view: View) -> Iterator[dict[str, Any]]:
    summary = view.report.summary
    if view.by == "type":
        for kind, cells in summary.by_type.items():
            for variant, cell in enumerate(cells):
                yield kind._asdict() | _row(view, variant, cell, kind)
    else:
        for variant, cell in enumerate(summary.cells):
            yield _row(view, variant, cell, None) | _standing(view.report, variant)


def _row(view: View, index: int, cell: Cell, kind: InstanceType | None) -> dict[str, Any]:
    summary = view.report.summary
    variant = summary.results.variants[index]
    row = {
        "algorithm": variant.algorithm,
        "distance": variant.distance,
        "parameters": variant.parameters,
        "time_limit": variant.time_limit,
        "variant": summary.labels[index].full,
        **cell._asdict(),
        "reference": _reference(view.report),
    }
    if view.paper:
        theirs = published(variant, kind)
        row["paper_deviation_percent"] = theirs.deviation_percent
        row["paper_seconds"] = theirs.seconds
    return row


def _standing(report: Report, variant: int) -> dict[str, Any]:
    tests = report.tests
    low, high = tests.intervals[variant] if tests.intervals else (None, None)
    return {
        "interval_low": low,
        "interval_high": high,
        "mean_rank": tests.mean_ranks[variant],
        "p_against_best": report.against_best.get(variant),
        "non_dominated": variant in report.summary.non_dominated,
    }


def _tests(report: Report) -> dict[str, Any]:
    tests = report.tests
    names = [label.full for label in report.summary.labels]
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
