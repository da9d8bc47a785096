"""A report for programs: CSV and JSON."""

from collections.abc import Iterator
from typing import Any, TextIO

from runner.analysis.summary import Cell
from runner.reference import InstanceType, Published
from runner.report import findings
from runner.report.content import View, published
from runner.report.rows import json_text, write_csv

_VARIANT = ("algorithm", "distance", "parameters", "time_limit", "variant")
_TYPE = ("parts", "tools", "capacity")
_OVERALL = ("interval_low", "interval_high", "mean_rank", "p_against_best", "non_dominated")
_PAPER = ("paper_deviation_percent", "paper_seconds")


def write_csv_report(view: View, stream: TextIO) -> None:
    by_type = view.by == "type"
    columns = [*_TYPE * by_type, *_VARIANT, *Cell._fields, *_OVERALL * (not by_type), "reference", *_PAPER * view.paper]
    write_csv(stream, columns, _by_type(view) if by_type else _overall(view))


def write_json_report(view: View, stream: TextIO) -> None:
    report, summary = view.report, view.report.summary
    data = {
        "experiment": report.experiment.name,
        "command": report.experiment.command,
        "reference": _reference(view),
        "deviation_of": "setups",
        "jobs": {"total": report.counts.total, **vars(report.counts)},
        "notes": findings.caveats(report),
        "cpus": sorted({worker.cpu for worker in report.workers}),
        "cells": list(_by_type(view) if view.by == "type" else _overall(view)),
        "tests": _tests(view) if summary.cells else None,
        "below_best_known": [
            {"instance": best.instance.name, "variant": best.variant, "switches": best.switches}
            | {"best_known_switches": best.known and best.known.switches, "sequence": best.sequence}
            for best in report.records
        ],
    }
    stream.write(json_text(data) + "\n")


def _tests(view: View) -> dict[str, Any]:
    tests, labels = view.report.tests, view.report.summary.labels
    return {
        "units": tests.units,
        "method": findings.method(view.report),
        "remark": tests.remark,
        "friedman": tests.friedman and tests.friedman._asdict(),
        "wilcoxon": [
            pair._asdict() | {"first": labels[pair.first].full, "second": labels[pair.second].full}
            for pair in tests.pairs
        ],
    }


def _overall(view: View) -> Iterator[dict[str, Any]]:
    report = view.report
    for variant, cell in enumerate(report.summary.cells):
        interval = report.tests.intervals[variant] if report.tests.intervals else (None, None)
        figures = (
            *interval,
            report.tests.mean_ranks[variant],
            report.against_best.get(variant),
            variant in report.summary.non_dominated,
        )
        yield _row(view, variant, cell, None) | dict(zip(_OVERALL, figures, strict=True))


def _by_type(view: View) -> Iterator[dict[str, Any]]:
    for kind, cells in view.report.summary.by_type.items():
        for variant, cell in enumerate(cells):
            yield dict(zip(_TYPE, kind, strict=True)) | _row(view, variant, cell, kind)


def _row(view: View, position: int, cell: Cell, kind: InstanceType | None) -> dict[str, Any]:
    summary = view.report.summary
    variant = summary.results.variants[position]
    named = variant.algorithm, variant.distance, variant.parameters, variant.time_limit, summary.labels[position].full
    row = dict(zip(_VARIANT, named, strict=True)) | cell._asdict() | {"reference": _reference(view)}
    return (
        row | dict(zip(_PAPER, published(variant, kind) or Published(None, None), strict=True)) if view.paper else row
    )


def _reference(view: View) -> str:
    return "best-known" if view.report.against_known else "experiment"
