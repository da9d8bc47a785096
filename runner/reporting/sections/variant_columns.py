"""The columns that the tables by instance, by set and of proofs share."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import isnan
from typing import NamedTuple, TypeAlias

import numpy as np

from runner.analysis.by_set import GroupResult
from runner.analysis.report import Report
from runner.analysis.results import Array
from runner.reference import InstanceType
from runner.reporting import findings
from runner.reporting.numbers import TimeUnit, amount_or_mean, two_decimals
from runner.reporting.tables import ColumnGroup, Entry, Table, plain

BLANK = Entry("")
OPTIMAL_MARK = "*"
SIZE_HEADINGS = "n", "m", "c"
COUNT_HEADINGS = "Best", "Mean", "SD", "Stops", "Switches"
SIZE_NOTE = "n: parts. m: tools. c: capacity."

Columns: TypeAlias = Mapping[str, Sequence[Entry]]  # by heading


class Method(NamedTuple):
    """A variant or a published method, and the columns under its name."""

    name: str
    columns: Columns


def column(values: Array, text: Callable[[float], str] = two_decimals) -> list[Entry]:
    """It is blank where a value is NaN."""
    return [BLANK if isnan(value) else Entry(text(value), value) for value in values.tolist()]


def size_columns(kinds: Iterable[InstanceType]) -> dict[str, list[Entry]]:
    """Under SIZE_HEADINGS: a row for each type, and then a blank one for the summary."""
    sizes = zip(*kinds, strict=True)
    return {
        heading: [*plain(*values), BLANK]
        for heading, values in zip(SIZE_HEADINGS, sizes, strict=True)
    }


def members_and_all(groups: Iterable[GroupResult]) -> list[Array]:
    """The indices of each group's instances, and then those of all the groups."""
    members = [found.rows for found in groups]
    return [*members, np.concatenate(members)]


def marked_optimal(entries: Sequence[Entry], are_optimal: Sequence[bool]) -> list[Entry]:
    return [
        entry._replace(text=entry.text + OPTIMAL_MARK) if is_optimal else entry
        for entry, is_optimal in zip(entries, are_optimal, strict=True)
    ]


def rival_columns(values: Array, text: Callable[[float], str] = two_decimals) -> list[list[Entry]]:
    """From values by row and method. Where there are several methods, a row's lowest is marked."""
    lowest = list(map(text, np.fmin.reduce(values, axis=1).tolist()))
    has_rivals = values.shape[1] > 1
    return [
        [
            BLANK if isnan(value) else Entry(text(value), value, has_rivals and text(value) == low)
            for value, low in zip(method, lowest, strict=True)
        ]
        for method in values.T.tolist()
    ]


def variant_methods(
    report: Report,
    figures: Mapping[str, Array],
    bests: Sequence[Sequence[Entry]],
    means: Sequence[Sequence[Entry]],
    unit: TimeUnit,
) -> Iterator[Method]:
    """`figures` are by row and variant. The best and the mean counts come as columns."""
    summary, results = report.summary, report.summary.results
    repeats, wall_differs = results.repeats, results.wall_differs
    for variant, label in enumerate(report.summary.labels):
        own = {name: values[:, variant] for name, values in figures.items()}
        columns = {"Best": bests[variant]}
        if repeats[variant] > 1:
            columns["Mean"] = means[variant]
            columns["SD"] = column(own[summary.tabled("spread")])
        for name in summary.measure.companions:
            columns[name.capitalize()] = column(own[f"best_{name}"], amount_or_mean)
        columns["Gap\n%"] = column(own["deviation_percent"])
        times = {"CPU": own["mean_seconds"]}
        if wall_differs[variant]:
            times["Wall"] = own["mean_wall_seconds"]
        if "mean_seconds_to_best" in own:
            times["To best"] = own["mean_seconds_to_best"]
        for name, seconds in times.items():
            columns[f"{name}\n{unit.symbol}"] = list(map(unit.entry, seconds.tolist()))
        yield Method(label.full, columns)


def figures_note(report: Report) -> str:
    """What the columns of `variant_methods` mean."""
    measure = report.summary.measure
    counts = f"Best: the {measure.tabled} of the only run."
    if report.summary.results.repeats.max() > 1:
        counts = f"Best, Mean, SD: {measure.tabled} over the repeats."
    if measure.companions:
        counts += f" {', '.join(map(str.capitalize, measure.companions))}: those of the best run."
    gap = f"mean % of {measure.name} above {findings.reference_name(report)}"
    return f"{SIZE_NOTE} {counts} Gap: {gap}. Times are means per run."


def side_by_side(title: str, leading: Columns, methods: Sequence[Method], note: str) -> Table:
    """The summary rows are left for the caller to declare."""
    groups = [leading, *(method.columns for method in methods)]
    columns = [entries for group in groups for entries in group.values()]
    return Table(
        title=title,
        header=[heading for group in groups for heading in group],
        rows=list(zip(*columns, strict=True)),
        note=note,
        bold_key="the lowest best and mean in a row, of all the methods compared",
        groups=[ColumnGroup(method.name, len(method.columns)) for method in methods],
    )
