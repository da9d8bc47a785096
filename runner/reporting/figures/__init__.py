"""A report's figures."""

from collections.abc import Callable

from matplotlib.figure import Figure

from runner.analysis.report import Report
from runner.reporting import findings
from runner.reporting.figures import curves, heat_maps, ranks, tradeoff
from runner.reporting.unverified import FOOTNOTE
from solvers.errors import InputError

FIGURES: dict[str, Callable[[Report], Figure]] = {
    "heatmap": heat_maps.distances,
    "tradeoff": tradeoff.draw,
    "profile": curves.performance_profile,
    "ranks": ranks.draw,
    "types": heat_maps.types,
    "convergence": curves.convergence,
}


def draw(name: str, report: Report) -> Figure:
    if not report.summary.cells:
        reason = "no instance has been finished by every variant"
        raise InputError(f"{reason}, so there is nothing to draw")
    figure = FIGURES[name](report)
    if report.summary.rests_on_unverified:
        figure.supxlabel(_unverified_note(report), fontsize="small")
    return figure


def _unverified_note(report: Report) -> str:
    notes = [FOOTNOTE] if report.summary.unverified.any() else []
    return "\n".join([*notes, *findings.unverified_references(report)])
