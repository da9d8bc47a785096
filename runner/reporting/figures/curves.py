"""The figures with a line per variant."""

import numpy as np

from runner.analysis.anytime import Progress
from runner.analysis.curves import profile
from runner.analysis.report import Report
from runner.analysis.results import Array
from runner.reporting import findings
from runner.reporting.anytime import target_phrase, untimed
from runner.reporting.canvas import Canvas
from runner.reporting.figures.layout import SHORTEST_SECONDS, WIDTH, log_seconds, note_left_out
from runner.reporting.figures.lines import choose_lines, draw_lines
from solvers.errors import InputError

_HEIGHT = 4.4  # inches
_SHOWN_PERCENTILE = 98  # of a profile's deviations; the worst few would squeeze all others
_LEAST_PROFILE_PERCENT = 1  # up to which its axis goes
_PROFILE_MARGIN = 0.02  # of its axis, so that a line at the left end does not hide behind the frame
_PERCENT_LIMITS = -3, 103
_TIME_MARGIN = 1.8  # a factor, at each end of the axis
_DEVIATION_MARGIN = 0.08  # of their range
_LEAST_PERCENT = 0.1  # the range of deviations that is shown
_TIME_LABEL = "Wall seconds since the run's start"


def performance_profile(report: Report, canvas: Canvas) -> None:
    summary = report.summary
    axes = canvas.start(WIDTH, _HEIGHT)
    styles = choose_lines(canvas, summary, summary.order)
    left = min(float(summary.deviations.min()), 0)
    named = summary.deviations[:, list(styles)]
    right = max(float(np.percentile(named, _SHOWN_PERCENTILE)), _LEAST_PROFILE_PERCENT)
    axes.set(xlim=(left - _PROFILE_MARGIN * (right - left), right), ylim=_PERCENT_LIMITS)
    axes.locator_params(axis="x", nbins=5)
    lines = {variant: _rising(summary.deviations[:, variant], right) for variant in summary.order}
    draw_lines(axes, lines, styles)
    above = f"% of {summary.measure.name} above {findings.reference_name(report)}"
    canvas.label(axes, above, "% of instances within it")


def convergence(report: Report, canvas: Canvas) -> None:
    """A line drops from above once all its runs have a sequence, and stays level when they end."""
    timed = _timed(report)
    axes = canvas.start(WIDTH, _HEIGHT)
    note_left_out(canvas, untimed(report), "an unknown wall time")
    styles = choose_lines(canvas, report.summary, list(timed))
    curves = {variant: progress.curve for variant, progress in timed.items()}
    low, high = _time_range(report, [curve.seconds for curve in curves.values()])
    log_seconds(canvas, axes, low, high)
    lowest = min(0, *(curve.deviations[-1] for curve in curves.values()))
    highest = max(lowest + _LEAST_PERCENT, *(curve.deviations[0] for curve in curves.values()))
    margin = _DEVIATION_MARGIN * (highest - lowest)
    top = highest + margin
    axes.set_ylim(lowest - margin / 2, top)
    lines = {}
    for variant, (seconds, deviations) in curves.items():
        x = np.maximum([seconds[0], *seconds, high], SHORTEST_SECONDS)
        lines[variant] = x, np.array([top, *deviations, deviations[-1]])
    draw_lines(axes, lines, styles)
    canvas.label(axes, _TIME_LABEL, findings.deviation_title(report))


def time_to_target(report: Report, canvas: Canvas) -> None:
    timed = _timed(report)
    axes = canvas.start(WIDTH, _HEIGHT)
    note_left_out(canvas, untimed(report), "an unknown wall time")
    ranked = sorted(timed, key=lambda variant: -timed[variant].reached_percent)
    styles = choose_lines(canvas, report.summary, ranked)
    times = {
        variant: np.maximum(timed[variant].seconds_to_target, SHORTEST_SECONDS)
        for variant in ranked
    }
    low, high = _time_range(report, list(times.values()))
    log_seconds(canvas, axes, low, high)
    axes.set_ylim(_PERCENT_LIMITS)
    lines = {variant: _rising(seconds, high, left=low) for variant, seconds in times.items()}
    draw_lines(axes, lines, styles)
    canvas.label(axes, _TIME_LABEL, f"% of runs {target_phrase(report)}")


def _timed(report: Report) -> dict[int, Progress]:
    """From the best variant to the worst."""
    timed = report.anytime.variants
    if not timed:
        raise InputError("no variant's wall time is known, so there is nothing to draw")
    return {variant: timed[variant] for variant in report.summary.order if variant in timed}


def _time_range(report: Report, times: list[Array]) -> tuple[float, float]:
    longest = max(report.anytime.longest_run, SHORTEST_SECONDS)
    shortest = max(min(longest, *(each.min() for each in times)), SHORTEST_SECONDS)
    return shortest / _TIME_MARGIN, longest * _TIME_MARGIN


def _rising(values: Array, right: float, left: float | None = None) -> tuple[Array, Array]:
    """The percentage of the values that are at most x, from `left` or else from the lowest."""
    steps, shares = profile(values)
    x = np.append(steps[0] if left is None else left, steps)
    y = np.append(0, shares)
    return np.append(x, max(right, x[-1])), np.append(y, y[-1])
