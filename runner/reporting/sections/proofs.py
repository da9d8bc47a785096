"""How many instances are proved and what gap remains: in all, by group, and by `exact` alone."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from runner.analysis.bounds import known_mean
from runner.analysis.report import Report
from runner.reporting import bounds
from runner.reporting.numbers import amount_or_mean, digits
from runner.reporting.sections.variant_columns import (
    SIZE_NOTE,
    Columns,
    Method,
    column,
    members_and_all,
    side_by_side,
    size_columns,
)
from runner.reporting.tables import Table, of_columns, plain
from runner.reporting.view import Content, View

_GAP = "100 × (switches − lower bound) / switches"


def content(view: View) -> Iterator[Content]:
    report = view.report
    sentences = bounds.proof_summary(report)
    yield from sentences
    if sentences and view.by == "set":
        yield _proven_table(report)
    if report.exact_runs.variants:
        yield _solved_table(report)


def _proven_table(report: Report) -> Table:
    gaps, members = report.gaps, members_and_all(report.groups)
    remaining = np.where(gaps.is_proven, np.nan, gaps.remaining_percent)
    columns = {
        **_leading(report),
        "Proven": plain(*(int(gaps.is_proven[rows].sum()) for rows in members)),
        "Lower\nbound": column(np.array([gaps.lower_bound[rows].mean() for rows in members])),
        "Gap\n%": column(np.array([known_mean(remaining[rows]) for rows in members])),
    }
    note = (
        f"{SIZE_NOTE} Proven: the instances (Inst.) whose best result here is optimal. "
        f"Lower bound: the mean, in switches. Gap: the mean of {_GAP} over the other instances."
    )
    return replace(of_columns("Proven optima by group", columns, note), summary_rows=1)


def _solved_table(report: Report) -> Table:
    summary, runs, members = report.summary, report.exact_runs, members_and_all(report.groups)
    methods, limits = [], []
    for variant in runs.variants:
        solved, seconds, gaps = np.array([runs.on(rows, variant) for rows in members]).T
        columns = {
            "Solved": column(solved, amount_or_mean),
            "CPU\ns": column(seconds, digits),
            "Gap\n%": column(gaps),
        }
        name = summary.labels[variant].full
        methods.append(Method(name, columns))
        if limit := summary.results.variants[variant].time_limit:
            limits.append(f"Time limit of {name}: {limit:g} s.")
    sentences = [
        SIZE_NOTE,
        "Solved: the instances (Inst.) that the variant itself proved, as a mean over any repeats.",
        "CPU: the mean time of those runs.",
        f"Gap: the mean of {_GAP} over the other runs, each with its own bound.",
        *limits,
    ]
    note = " ".join(sentences)
    table = side_by_side("Solved instances by group", _leading(report), methods, note)
    return replace(table, summary_rows=1)


def _leading(report: Report) -> Columns:
    groups = [found.group for found in report.groups]
    columns = {"Set": plain(*(group.set for group in groups), "All")}
    columns |= size_columns(group.kind for group in groups)
    columns["Inst."] = plain(*map(len, members_and_all(report.groups)))
    return columns
