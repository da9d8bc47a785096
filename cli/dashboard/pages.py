"""Each page, put together from what the watcher has."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from cli.dashboard.cache import Reading
from cli.dashboard.rendering import Fragment, experiment_url, fragment, instances_url
from cli.dashboard.source import Listing
from cli.dashboard.watcher import Watcher
from cli.terminal import duration
from runner.dispatch.status import Status
from runner.reporting.numbers import moment_text
from runner.reporting.tables import Entry, Table, plain
from storage.experiments import Experiment
from storage.progress import gist

_WAIT_SECONDS = 0.6  # for fresh figures; then a page makes do with the last ones
_INSTANCE_WAIT_SECONDS = 2  # that page has nothing else to show
_FRESH_SECONDS = 5  # older figures are shown with their age
_MOST_CAUSES = 50
_LIST_HEADER = ["Experiment", "State", "Done", "Left", "Failed", "Cancelled", "Jobs", "Launched"]


@dataclass
class Page:
    title: str
    links: dict[str, str] = field(default_factory=dict)  # the text of each address above it
    fragments: dict[str, Fragment] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    is_found: bool = True
    has_problem: bool = False

    def note_problem(self, reading: Reading[Any]) -> None:
        """The first is enough, for a store that is away fails every read."""
        if reading.problem and not self.has_problem:
            self.has_problem = True
            self.notices.append(f"Not up to date: {reading.problem}. The dashboard keeps trying.")


class Pages:
    """For one request."""

    def __init__(self, watcher: Watcher) -> None:
        self._watcher = watcher
        self._deadline = time.monotonic() + _WAIT_SECONDS
        self._reading = watcher.listing(self._deadline)
        self._listing = self._reading.value or Listing(None, [])

    def index(self) -> Page:
        page = self._new_page("Experiments")
        experiments = self._listing.experiments
        for experiment in experiments:  # begin them all, before waiting for any
            self._watcher.status(self._listing, experiment, time.monotonic())
        rows, oldest = [], 0.0
        for experiment in reversed(experiments):
            status = self._watcher.status(self._listing, experiment, self._deadline)
            page.note_problem(status)
            rows.append(_list_row(experiment, status.value))
            oldest = max(oldest, status.age if status.value else 0)
        if self._listing.opened:
            table = Table("", _LIST_HEADER, rows, text_columns=2, note=_age_note("Counted", oldest))
            page.fragments["experiments"] = fragment("experiments", table)
        return page

    def experiment(self, number: int) -> Page:
        return self._of_experiment(number, self._fill_experiment)

    def instances(self, number: int, first: int) -> Page:
        def fill(page: Page, experiment: Experiment) -> None:
            found = self._watcher.instance_list(self._listing, experiment, first, self._deadline)
            page.note_problem(found)
            page.title = "Instances"
            page.links[experiment_url(number)] = experiment.name
            page.fragments["instances"] = found.value or fragment("remark", "Reading…")

        return self._of_experiment(number, fill)

    def instance(self, number: int, position: int) -> Page:
        def fill(page: Page, experiment: Experiment) -> None:
            deadline = time.monotonic() + _INSTANCE_WAIT_SECONDS
            found = self._watcher.instance(self._listing, experiment, position, deadline)
            page.note_problem(found)
            page.links[experiment_url(number)] = experiment.name
            page.links[instances_url(number)] = "Instances"
            if found.value is None:
                page.title = "Reading…"
                return
            page.is_found = found.value.name is not None
            page.title = "No such instance" if found.value.name is None else found.value.name
            page.fragments = found.value.fragments | {
                "age": fragment("remark", _age_note("Read", found.age))
            }

        return self._of_experiment(number, fill)

    def _new_page(self, title: str) -> Page:
        page = Page(title)
        page.note_problem(self._reading)
        if self._listing.notice:
            page.notices.append(self._listing.notice)
        elif self._reading.value is None and not self._reading.problem:
            page.notices.append("Opening the store…")
        return page

    def _of_experiment(self, number: int, fill: Callable[[Page, Experiment], None]) -> Page:
        page = self._new_page("Experiment")
        page.links["/"] = "Experiments"
        found = [each for each in self._listing.experiments if each.id == number]
        if found:
            fill(page, found[0])
        elif self._reading.value is not None:
            page.title, page.is_found = "No such experiment", False
            reason = "It is not in the store, and may have been deleted."
            page.fragments["gone"] = fragment("remark", reason)
        return page

    def _fill_experiment(self, page: Page, experiment: Experiment) -> None:
        page.title = experiment.name
        # Begin this read without waiting, so that it runs while the jobs are counted.
        self._watcher.activity(self._listing, experiment, time.monotonic())
        counted = self._watcher.status(self._listing, experiment, self._deadline)
        activity = self._watcher.activity(self._listing, experiment, self._deadline)
        page.note_problem(counted)
        page.note_problem(activity)
        status = counted.value
        page.fragments["progress"] = fragment("remark", "Counting the jobs…")
        if activity.value:
            page.fragments["activity"] = activity.value
        if status is None:
            return
        page.fragments["progress"] = fragment("progress", status, _age_note("Counted", counted.age))
        causes = [(gist(cause.error), cause) for cause in status.failures[:_MOST_CAUSES]]
        page.fragments["failures"] = fragment(
            "failures", causes, len(status.failures) - len(causes)
        )

        report = self._watcher.report(self._listing, experiment, status)
        page.note_problem(report)
        note = _age_note("Worked out", report.age) if report.value else "Working them out…"
        page.fragments["results"] = fragment("results_heading", note, instances_url(experiment.id))
        if report.value:
            page.fragments["report"] = report.value.fragment


def _age_note(verb: str, seconds: float) -> str:
    return f"{verb} {duration(seconds)} ago." if seconds > _FRESH_SECONDS else ""


def _list_row(experiment: Experiment, status: Status | None) -> list[Entry]:
    name = Entry(experiment.name, link=experiment_url(experiment.id))
    launched = moment_text(experiment.launched_at)
    if status is None:
        return [name, *plain("counting…", "", "", "", "", "", launched)]
    counts = status.counts
    numbers = counts.done, counts.left, counts.failed, counts.cancelled, counts.total
    state = _state(status) if experiment.imported_at is None else f"imported, {_state(status)}"
    return [name, *plain(state, *numbers, launched)]


def _state(status: Status) -> str:
    counts = status.counts
    if counts.left:
        return "running" if counts.running or status.jobs_per_second else "waiting"
    if counts.cancelled:
        return "cancelled"
    return "ended with failures" if counts.failed else "done"
