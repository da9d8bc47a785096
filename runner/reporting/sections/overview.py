"""The sentences around the tables. The page opens with its verdict; print ends with it."""

from collections.abc import Iterator

from runner.reporting import findings
from runner.reporting.view import Content, Remark, View


def opening(view: View) -> Iterator[Content]:
    report = view.report
    if report.summary.cells:
        yield Remark(findings.verdict(report), "finding")
    yield Remark(f"{findings.scope(report)} Click a heading to sort its table.", "note")
    for text in findings.caveats(report) + findings.records(report):
        yield Remark(text, "caveat")


def scope(view: View) -> list[str]:
    return [findings.scope(view.report), *findings.caveats(view.report)]


def conclusions(view: View) -> list[str]:
    report = view.report
    return [findings.verdict(report), findings.frontier(report), findings.method(report)]


def records(view: View) -> list[str]:
    return findings.records(view.report)
