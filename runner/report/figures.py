"""A report's figures."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from runner.analysis.curves import profile
from runner.analysis.report import Report
from runner.report import content, findings
from runner.report.drawing import COLOURS, new_figure, short
from runner.report.shades import shading
from runner.report.tables import Table
from solvers.algorithms.registry import title
from solvers.errors import InputError

_MARKERS = "osD^vP<X>*"
_DASHES = ("-", "--", "-.", ":")
_MOST_LINES = len(COLOURS)
_MOST_ROWS = 60


def draw(name: str, report: Report) -> Figure:
    if not report.summary.cells:
        raise InputError("no instance has been finished by every variant, so there is nothing to draw")
    if name == "convergence" and not report.convergence:
        raise InputError("no run recorded its convergence; only tempering does")
    return _FIGURES[name](report)


def _heat_map(table: Table, more_columns: bool = False) -> Figure:
    rows, header = table.rows[:_MOST_ROWS], [short(heading.strip(), 16) for heading in table.header[1:]]
    shade = shading(table)
    figure, axes = new_figure(max(5.5, 2 + 0.85 * len(header)), 1.2 + 0.28 * len(rows))
    for y, row in enumerate(rows):
        for x, entry in enumerate(row[1:]):
            if entry.value is not None:
                fill, ink = shade(entry.value)
                axes.fill_between([x - 0.5, x + 0.5], y - 0.5, y + 0.5, facecolor=fill, edgecolor="white")
                axes.text(x, y, entry.text, ha="center", va="center", color=ink, weight="bold" if entry.best else None)
    axes.set_xticks(range(len(header)), [heading.replace(" ", "\n") for heading in header])
    axes.set_yticks(range(len(rows)), [short(row[0].text) for row in rows])
    axes.set(xlim=(-0.5, len(header) - 0.5), ylim=(len(rows) - 0.5, -0.5), frame_on=False)
    cut = f" (the first {len(rows)} rows and {len(header)} columns)" * (more_columns or len(table.rows) > len(rows))
    axes.set_title(table.title + cut)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    return figure


def _types(report: Report) -> Figure:
    first, *rest = content.deviation_by_type(content.View(report), columns=20)
    return _heat_map(first, more_columns=bool(rest))


def _tradeoff(report: Report) -> Figure:
    summary = report.summary
    points = np.array([(max(cell.mean_seconds, 1e-6), cell.deviation_percent) for cell in summary.cells])
    figure, axes = new_figure(8, 4.8)
    names = [variant.algorithm for variant in summary.results.variants]
    algorithms = list(dict.fromkeys(names))
    marks = [
        axes.plot(
            *points[[name == algorithm for name in names]].T, _MARKERS[n % 10], color=COLOURS[n % 9 if n > 9 else n]
        )[0]
        for n, algorithm in enumerate(algorithms)
    ]
    front = summary.non_dominated
    marks += axes.plot(
        *points[front].T,
        "o-",
        color="#555555",
        linewidth=0.8,
        markersize=12,
        markerfacecolor="none",
        drawstyle="steps-post",
    )
    _log_seconds(axes, "Mean CPU seconds per run")
    axes.set(ylabel=_deviation_label(report))
    figure.legend(marks, [*(short(title(name), 24) for name in algorithms), "not dominated"], loc="outside right upper")

    # Nothing lies below and left of the front, so its labels go there, each at least a line below the one before.
    low, high = points[:, 1].min(), points[:, 1].max()
    line = max(high - low, 0.1) / 19
    labelled = front if len(front) <= 14 else [front[i] for i in np.linspace(0, len(front) - 1, 14).astype(int)]
    heights = points[labelled, 1] - line
    for before, after in pairwise(range(len(labelled))):
        heights[after] = min(heights[after], heights[before] - line)
    span = max(points[:, 0].max() / points[:, 0].min(), 3)
    for variant, height in zip(labelled, heights, strict=True):
        arrow = {"arrowstyle": "-", "color": "#999999", "linewidth": 0.6, "shrinkB": 6, "relpos": (1, 0.5)}
        place = points[variant, 0] / span**0.04, height
        axes.annotate(
            short(summary.labels[variant].full, 24), points[variant], place, ha="right", va="center", arrowprops=arrow
        )
    longest = max(len(short(summary.labels[variant].full, 24)) for variant in labelled[:3])
    axes.set_xlim(points[:, 0].min() / span ** (0.08 + 0.018 * longest), points[:, 0].max() * span**0.05)
    axes.set_ylim(heights[-1] - line, high + line)
    axes.set_yticks([tick for tick in axes.get_yticks() if min(low, 0) <= tick <= high + line])  # none among the labels
    return figure


def _profile(report: Report) -> Figure:
    """Each algorithm's best variant in colour, and the others in grey."""
    summary = report.summary
    leaders = [variant for variant in summary.order if variant in summary.leaders][:_MOST_LINES]
    right = max(float(np.percentile(summary.deviations[:, leaders], 98)), 1)
    figure, axes = new_figure(8, 4.4)

    def plot(variant: int, **style: Any) -> Any:
        steps, shares = profile(summary.deviations[:, variant])
        return axes.step([steps[0], *steps, max(right, steps[-1])], [0, *shares, 100], where="post", **style)[0]

    others = [plot(v, color="#DDDDDD", linewidth=0.7) for v in summary.order[:_MOST_ROWS] if v not in leaders]
    lines = [plot(variant, **_line_style(number)) for number, variant in enumerate(leaders)]
    left = min(float(summary.deviations.min()), 0)
    axes.set(xlim=(left - right / 100, right), ylim=(0, 101), ylabel="% of instances within it")
    axes.set(xlabel=f"% of setups above {findings.reference_name(report)}")
    names = [short(summary.labels[variant].full, 28) for variant in leaders]
    figure.legend(
        lines + others[:1], names + ["other variants"] * bool(others), loc="outside right upper", handlelength=3
    )
    return figure


def _ranks(report: Report) -> Figure:
    from runner.analysis.statistics import ALPHA

    summary, ranks = report.summary, np.array(report.tests.mean_ranks)
    order = np.argsort(ranks, kind="stable")[:_MOST_ROWS]
    figure, axes = new_figure(8, 1.3 + 0.19 * len(order))
    differs = np.array([report.against_best.get(int(variant), 1) < ALPHA for variant in order])
    best = short(summary.labels[summary.order[0]].full)
    rows = np.arange(len(order))
    axes.hlines(rows, 1, ranks[order], color="#DDDDDD")
    axes.plot(
        ranks[order][~differs], rows[~differs], "o", color=COLOURS[0], label=f"Not significantly different from {best}"
    )
    axes.plot(
        ranks[order][differs],
        rows[differs],
        "o",
        color=COLOURS[0],
        markerfacecolor="white",
        label="Significantly different",
    )
    for row, rank in zip(rows, ranks[order], strict=True):
        axes.annotate(f"{rank:.1f}", (rank, row), (6, 0), textcoords="offset points", va="center", fontsize=8)
    axes.set_yticks(rows, [short(summary.labels[variant].full) for variant in order])
    axes.set(xlabel="Mean rank (1 is best)", xlim=(0.9, ranks[order].max() * 1.07), ylim=(len(order) - 0.4, -0.6))
    if len(order) < len(ranks):
        axes.set_title(f"The best {len(order)} of {len(ranks):,} variants")
    if report.tests.pairs:
        figure.legend(loc="outside upper center", ncols=2)
    return figure


def _convergence(report: Report) -> Figure:
    figure, axes = new_figure(8, 4)
    variants = [variant for variant in report.summary.order if variant in report.convergence][:_MOST_LINES]
    lines = [
        axes.step(*report.convergence[variant], where="post", marker="o", markevery=[-1], **_line_style(number))[0]
        for number, variant in enumerate(variants)
    ]
    _log_seconds(axes, "Seconds since the start")
    axes.set(ylabel=_deviation_label(report))
    figure.legend(lines, [short(report.summary.labels[v].full, 34) for v in variants], loc="outside right upper")
    return figure


def _line_style(number: int) -> dict[str, Any]:
    return {"color": COLOURS[number], "linestyle": _DASHES[number % 4], "linewidth": 1.7}


def _log_seconds(axes: Any, label: str) -> None:
    axes.set(xscale="log", xlabel=label)
    # The default labels are mathematical text, which is switched off.
    ticks = FuncFormatter(lambda value, _: np.format_float_positional(value, 2, fractional=False, trim="-"))
    axes.xaxis.set(major_formatter=ticks, minor_formatter=NullFormatter())
    low, high = axes.get_xlim()
    if high / low < 200:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))


def _deviation_label(report: Report) -> str:
    return f"Mean % of setups above {findings.reference_name(report)}"


_FIGURES: dict[str, Callable[[Report], Figure]] = {
    "heatmap": lambda report: _heat_map(content.deviation_by_distance(content.View(report))),
    "tradeoff": _tradeoff,
    "profile": _profile,
    "ranks": _ranks,
    "types": _types,
    "convergence": _convergence,
}
