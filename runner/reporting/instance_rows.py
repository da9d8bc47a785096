"""The rows of `--by instance`, for CSV and JSON."""

from collections.abc import Iterator, Mapping, Sequence
from math import isnan
from typing import Any

import numpy as np

from runner.analysis.report import Report
from runner.analysis.solved import Solved
from runner.reporting.bounds import solved_fields
from runner.reporting.objective_fields import cost_figures, objective_fields
from runner.reporting.rows import with_nulls
from solvers.model.objective import FEWEST_SWITCHES

INSTANCE_COLUMNS = "instance", "set", "parts", "tools", "capacity", "best_known_switches"
FIGURE_COLUMNS = (
    "repeats",
    "best_switches",
    "mean_switches",
    "spread_switches",
    "deviation_percent",
    "mean_seconds",
    "mean_wall_seconds",
    "mean_seconds_to_best",
    "reached_best_known",
    "new_best",
    "optimal",
    "verified",
    "bound_gap_percent",
)
PROOF_COLUMNS = "lower_bound", "bound_is_shipped", "best_known_proven", *Solved._fields


def instance_rows(
    report: Report, variants: Sequence[Mapping[str, Any]]
) -> Iterator[dict[str, Any]]:
    """`variants` has the fields that are the same in all rows of a variant."""
    summary, found = report.summary, report.by_instance
    if not summary.cells:
        return
    gaps = report.gaps
    bests = summary.figures["best_switches"]
    figures = summary.figures | {
        "repeats": np.broadcast_to(summary.results.repeats, bests.shape),
        "mean_seconds_to_best": found.seconds_to_best,
        "reached_best_known": bests <= found.best_known[:, None],
        "new_best": found.new_best,
        "optimal": gaps.optimal,
        "bound_gap_percent": gaps.percent,
        "verified": found.verified,
    }
    names = *FIGURE_COLUMNS, *cost_figures(summary)
    for row, instance in enumerate(summary.results.instances):
        known = None if isnan(found.best_known[row]) else int(found.best_known[row])
        bound = None if isnan(gaps.lower_bound[row]) else int(gaps.lower_bound[row])
        about = {
            "instance": instance.name,
            "set": report.grouping.group(instance).set,
            "parts": instance.parts,
            "tools": instance.tools,
            "capacity": instance.capacity,
            "best_known_switches": known,
            "best_known_proven": None if known is None else bool(found.is_known_proven[row]),
            "lower_bound": bound,
            "bound_is_shipped": None if bound is None else bool(gaps.is_shipped[row]),
        }
        columns = {name: with_nulls(figures[name][row].tolist()) for name in names}
        objective = {}
        if summary.measure.is_objective:
            objective = objective_fields([instance.objective or FEWEST_SWITCHES])
        if known is None:
            columns["reached_best_known"] = [None] * len(variants)
        for index, (variant, *values) in enumerate(zip(variants, *columns.values(), strict=True)):
            measured = dict(zip(columns, values, strict=True))
            solved = solved_fields(report, [row], index)
            yield {**about, **variant, **objective, **measured, **solved}
