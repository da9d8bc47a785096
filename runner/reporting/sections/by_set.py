"""A table per benchmark set, with a row per group, and published means beside ours."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from runner.analysis.by_set import GroupResult
from runner.analysis.report import Report
from runner.analysis.results import INSTANCE, Array
from runner.reporting.numbers import time_unit
from runner.reporting.sections.variant_columns import (
    OPTIMAL_MARK,
    SIZE_HEADINGS,
    Columns,
    Method,
    column,
    figures_note,
    marked_optimal,
    members_and_all,
    rival_columns,
    side_by_side,
    size_columns,
    variant_methods,
)
from runner.reporting.tables import Entry, Table, plain
from runner.reporting.view import View

_PUBLISHED_FIGURES = "best_switches", "mean_switches", "seconds"


def content(view: View) -> Iterator[Table]:
    if view.by == "set":
        for name, groups in groupby(view.report.groups, key=lambda found: found.group.set):
            yield _table(view.report, name, list(groups))


def _table(report: Report, name: str, groups: list[GroupResult]) -> Table:
    members = members_and_all(groups)
    ours = {
        figure: np.array([values[rows].mean(axis=INSTANCE) for rows in members])
        for figure, values in report.summary.figures.items()
    }
    rivals = list(dict.fromkeys(method for found in groups for method in found.comparable))
    theirs = {figure: _published(groups, rivals, figure) for figure in _PUBLISHED_FIGURES}
    bests, means = (
        rival_columns(np.hstack([ours[report.summary.tabled(kind)], theirs[f"{kind}_switches"]]))
        for kind in ("best", "mean")
    )
    unit = time_unit(ours["mean_seconds"][-1])
    methods = list(variant_methods(report, ours, bests, means, unit))
    for index, rival in enumerate(rivals):
        place = len(methods)
        seconds = column(theirs["seconds"][:, index])
        columns = {"Best": bests[place], "Mean": means[place], "Their\ns": seconds}
        methods.append(Method(f"{rival} (published)", columns))

    note = f"Each row has means over a group's instances (Inst.). {figures_note(report)}"
    if any(found.is_known_proven for found in groups):
        note += f" {OPTIMAL_MARK} each of the best-known values is proven optimal."
    if rivals:
        note += (
            " Published: the best and mean of its authors' runs, only for complete groups. "
            "Their s: seconds per run on other machines."
        )
    title = f"{report.summary.measure.tabled.capitalize()} by group: {name}"
    table = side_by_side(title, _leading(groups), methods, note)
    return replace(table, summary_rows=1)


def _published(groups: list[GroupResult], methods: list[str], figure: str) -> Array:
    """By row and method. It is NaN where there is none."""
    values = np.full((len(groups), len(methods)), np.nan)
    for row, found in enumerate(groups):
        for method, mean in found.comparable.items():
            values[row, methods.index(method)] = getattr(mean, figure)  # None becomes NaN
    return _with_overall(values, groups)


def _with_overall(values: Array, groups: list[GroupResult]) -> Array:
    """The groups' means, and then the mean over all their instances."""
    sizes = np.array([len(found.rows) for found in groups])
    return np.concatenate([values, [sizes @ values / sizes.sum()]])


def _leading(groups: list[GroupResult]) -> Columns:
    columns = size_columns(found.group.kind for found in groups)
    columns[SIZE_HEADINGS[0]][-1] = Entry("All")
    total = sum(len(found.rows) for found in groups)
    columns["Inst."] = [*map(_count, groups), *plain(total)]
    if groups[0].best_known is not None:  # as in every group of a public set
        known = np.array([found.best_known for found in groups])
        are_proven = [found.is_known_proven for found in groups]
        entries = column(_with_overall(known, groups))
        columns["Best\nknown"] = marked_optimal(entries, [*are_proven, all(are_proven)])
    return columns


def _count(found: GroupResult) -> Entry:
    count = len(found.rows)
    return Entry(f"{count:,}" if found.complete else f"{count:,}/{found.size:,}", count)
