"""The report's tables and figures, for what has finished."""

from functools import partial
from typing import NamedTuple

from cli.dashboard.rendering import Fragment, fragment, instance_url
from runner.analysis.report import Report
from runner.reporting.html import report_figure
from runner.reporting.sections import page_sections
from runner.reporting.view import View
from storage.experiments import Experiment
from storage.store import Store

_SHOWN_LIVE = "Failures"  # the page has that section further up, and fresher


class Results(NamedTuple):
    fragment: Fragment
    ended: tuple[int, ...]  # the counts of jobs that had ended before it was made


def render_results(store: Store, experiment: Experiment, ended: tuple[int, ...]) -> Results:
    report = Report(store, experiment)
    view = View(report, instance_url=partial(instance_url, experiment.id))
    sections = [
        (heading, items) for heading, items in page_sections(view) if heading != _SHOWN_LIVE
    ]
    return Results(fragment("report", sections, partial(report_figure, report)), ended)
