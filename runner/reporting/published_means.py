"""The means that `--published` asks for, and what a report says of them."""

from collections.abc import Iterator
from pathlib import Path

from runner.analysis.by_set import GroupResult
from runner.analysis.report import Report
from runner.reference.means_file import read_means
from runner.reference.sets import PublishedMeans, shipped_means
from solvers.errors import listed


def requested_means(published: bool | str) -> PublishedMeans | None:
    if isinstance(published, str):
        return read_means(Path(published).expanduser())
    return shipped_means() if published else None


def caveats(report: Report) -> Iterator[str]:
    if report.published is None:
        return
    if any(found.comparable for found in report.groups):
        yield (
            f"Published means are from {report.published.source}. "
            "Their times are from other machines, and cannot be compared directly with ours."
        )
    if partial := [found for found in report.groups if found.published and not found.complete]:
        yield f"Published means are left out for incomplete groups: {_names(partial)}."
    if lacking := [found for found in report.groups if not found.published]:
        yield f"There are no published means for: {_names(lacking)}."


def _names(groups: list[GroupResult]) -> str:
    names = []
    for found in groups:
        parts, tools, capacity = found.group.kind
        names.append(f"{found.group.set} ({parts} × {tools}, {capacity})")
    return listed(names)
