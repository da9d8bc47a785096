"""What failed, and how to repeat the experiment."""

import json
from collections.abc import Iterator

from runner.reporting.numbers import moment_text
from runner.reporting.tables import Table, plain
from runner.reporting.view import Content, Verbatim, View
from solvers.errors import counted
from storage.workers import Worker

_MOST_CAUSES = 50


def failures(view: View) -> Iterator[Content]:
    # Experiments that share failed jobs may give the same cause.
    causes = dict.fromkeys(cause for source in view.report.sources for cause in source.failures)
    if not causes:
        yield "No job failed."
    for cause in list(causes)[:_MOST_CAUSES]:
        extent = f"in {cause.jobs} of its jobs, such as on {cause.instance}"
        yield f"{cause.algorithm}: {cause.kind} {extent}"
        yield Verbatim(cause.error)
    if len(causes) > _MOST_CAUSES:
        more = counted(len(causes) - _MOST_CAUSES, "more cause")
        yield f"And {more}; tlp-exp export has every error."


def origin(view: View) -> Iterator[Content]:
    sources = view.report.sources
    for experiment in (source.experiment for source in sources):
        event = "launched" if experiment.imported_at is None else "imported"
        opening = event.capitalize() if len(sources) == 1 else f"{experiment.name} was {event}"
        date = moment_text(experiment.imported_at or experiment.launched_at)
        first, last = experiment.first_seed, experiment.last_seed
        seeds = f"seed {first}" if first == last else f"seeds {first} to {last}"
        yield f"{opening} {date}, with {seeds}. To repeat it:"
        yield Verbatim(experiment.command)
        grid = json.dumps(json.loads(experiment.grid), indent=1, ensure_ascii=False)
        yield Verbatim(grid, folded_under="The grid, as resolved")
    if view.report.workers:
        yield _machines(view.report.workers)


def _machines(workers: list[Worker]) -> Table:
    machines = {(worker.host, worker.cpu, _versions(worker)) for worker in workers}
    rows = [plain(*machine) for machine in sorted(machines)]
    return Table("", ["Host", "CPU", "Versions"], rows, text_columns=3, style="wrap")


def _versions(worker: Worker) -> str:
    return ", ".join(f"{name} {version}" for name, version in worker.versions.items())
