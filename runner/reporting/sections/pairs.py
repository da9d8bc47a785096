"""The test of each pair of variants."""

from collections.abc import Iterator

from runner.reporting.numbers import p_entry
from runner.reporting.sections.long_tables import MOST_ROWS, note_if_cut
from runner.reporting.tables import Entry, Table, plain
from runner.reporting.view import View


def content(view: View) -> Iterator[Table]:
    summary, pairs = view.report.summary, view.report.tests.pairs
    rows = []
    for first, second, p, p_holm in pairs[:MOST_ROWS]:
        names = plain(summary.labels[first].full, summary.labels[second].full)
        gap = summary.cells[first].deviation_percent - summary.cells[second].deviation_percent
        rows.append([*names, Entry(f"{gap:+.2f}", gap), p_entry(p), p_entry(p_holm)])
    if rows:
        yield Table(
            title="Wilcoxon signed-rank tests",
            header=["A", "B", "Deviation, A − B", "p", "p after Holm"],
            rows=rows,
            text_columns=2,
            note=note_if_cut(len(pairs), "report --format json"),
            style="long",
            folded_under="Every pair of variants",
        )
