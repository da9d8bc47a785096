"""How soon each variant finds good sequences."""

from collections.abc import Iterator

from runner.analysis.report import Report
from runner.reporting.anytime import omission, target_phrase, untimed
from runner.reporting.numbers import (
    highest_best,
    lowest_best,
    one_decimal,
    seconds_entry,
    seconds_text,
    two_decimals,
)
from runner.reporting.tables import Entry, Table, of_columns, plain
from runner.reporting.view import Content, Picture, View
from solvers.errors import listed

_NEVER = Entry("never")


def printed(view: View) -> Iterator[Content]:
    if note := omission(view.report):
        yield note
    else:
        yield from on_page(view)


def on_page(view: View) -> Iterator[Content]:
    if view.report.anytime.longest_run:
        yield Picture("convergence")
        yield Picture("time-to-target")
        yield _table(view.report)


def _table(report: Report) -> Table:
    horizon, by_variant = report.anytime.horizon, report.anytime.variants
    order = sorted(by_variant, key=lambda variant: by_variant[variant].primal_integral)
    rows = [by_variant[variant] for variant in order]
    integrals = [row.primal_integral for row in rows]
    medians = [row.median_seconds for row in rows]
    columns = {
        "Variant": plain(*(report.summary.labels[variant].full for variant in order)),
        "Primal\nintegral": lowest_best(integrals, seconds_text),
        "% of\nhorizon": lowest_best([100 * each / horizon for each in integrals], two_decimals),
        "Reached\ntarget %": highest_best([row.reached_percent for row in rows], one_decimal),
        "Median\nto target": [_NEVER if each is None else seconds_entry(each) for each in medians],
        "Traced\nruns": plain(*(row.traced_runs for row in rows)),
    }
    note = (
        f"The primal integral is the area under a run's gap up to {seconds_text(horizon)}; "
        f"lower is better. The target is to be {target_phrase(report)}. The median is over all "
        "runs. A run without a trace has no sequence until it ends."
    )
    if names := untimed(report):
        note += f" Left out, for an unknown wall time: {listed(names)}."
    return of_columns("Progress over wall time", columns, note)
