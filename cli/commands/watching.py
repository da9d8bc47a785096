"""`status` and `list`."""

import json
import sys
import textwrap
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from typer import Option

from cli import options
from cli.terminal import duration, show
from runner.cluster_file import Whereabouts
from runner.reporting.rows import json_text
from runner.reporting.tables import Table, plain
from runner.reporting.text import as_text
from solvers.errors import counted

if TYPE_CHECKING:
    from runner.dispatch.status import Status
    from storage.experiments import Experiment
    from storage.progress import Cause, Counts

_CLEAR_SCREEN = "\x1b[H\x1b[2J"
_REST_PER_LOOK = 10  # watching takes at most a tenth of the store's time
_SHORTEST_REST_SECONDS = 1
_CAUSES_SHOWN = 20
_TRACEBACK_LINES = 12
_LIST_HEADINGS = ["Experiment", "Launched", "Jobs", "Done", "Left", "Failed", "Cancelled"]


def status(
    name: options.Name = None,
    watch: Annotated[bool, Option("--watch", help="Repeat until the experiment ends.")] = False,
    as_json: options.Json = False,
    db: options.Db = None,
    cluster: options.Cluster = None,
) -> None:
    """Show progress, workers and failures."""
    from runner.dispatch.status import status_of
    from storage.experiments import find_experiment
    from storage.store import Store

    with Store(Whereabouts(db, cluster=cluster).store()) as store:
        experiment = find_experiment(store, name)
        while True:
            started = time.monotonic()
            found = status_of(store, experiment)
            if as_json:
                print(json.dumps(_fields(found)) if watch else json_text(_fields(found)))
            else:
                if watch and sys.stdout.isatty():
                    print(_CLEAR_SCREEN, end="")
                show(_text(found))
            sys.stdout.flush()
            if not watch or not found.counts.left:
                return
            time.sleep(max(_SHORTEST_REST_SECONDS, _REST_PER_LOOK * (time.monotonic() - started)))


def list_(
    as_json: options.Json = False, db: options.Db = None, cluster: options.Cluster = None
) -> None:
    """List the experiments in the store."""
    from storage.experiments import list_experiments
    from storage.progress import count_jobs
    from storage.store import Store

    with Store(Whereabouts(db, cluster=cluster).store()) as store:
        found = {}
        for experiment in list_experiments(store):
            found[experiment], _ = count_jobs(store, experiment.id)
    if as_json:
        print(json_text([_list_fields(*entry) for entry in found.items()]))
        return
    rows = []
    for experiment, counts in found.items():
        numbers = counts.total, counts.done, counts.left, counts.failed, counts.cancelled
        rows.append(plain(experiment.name, _launched(experiment), *numbers))
    print(as_text([Table("", _LIST_HEADINGS, rows, text_columns=2)]), end="")


def failure_lines(causes: Sequence["Cause"], *, details: bool = False) -> list[str]:
    lines = []
    for cause in causes:
        summary, _, rest = cause.error.partition("\n")
        jobs = f"{counted(cause.jobs, 'job')} such as {cause.instance}"
        lines.append(f"  {cause.algorithm}, {jobs}: {cause.kind}: {summary}")
        if details and rest.strip():
            last_lines = rest.strip().split("\n")[-_TRACEBACK_LINES:]
            lines.append(textwrap.indent("\n".join(last_lines), "      "))
    return lines


def _launched(experiment: "Experiment") -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(experiment.launched_at))


def _list_fields(experiment: "Experiment", counts: "Counts") -> dict[str, object]:
    heading = {"experiment": experiment.name, "launched": _launched(experiment)}
    return {**heading, "total": counts.total, **vars(counts)}


def _text(found: "Status") -> str:
    lines = [f"{found.experiment}: {_tally(found.counts)}"]
    if found.seconds_left:
        left = duration(found.seconds_left)
        lines.append(f"Rate: {found.jobs_per_second:,.2f} jobs/s, about {left} left")
    if found.workers:
        lines.append("Workers:")
        for host, workers in sorted(found.workers.items()):
            slots = counted(found.slots[host], "slot")
            lines.append(f"  {host}: {counted(workers, 'worker')}, {slots}")
    elif found.counts.left:
        lines.append("No worker is running; launch again, or start tlp-exp worker.")
    if found.obstacle and found.workers:
        lines.append(f"Waiting: {found.obstacle}")
    if found.rerun_failures:
        lines.append(found.rerun_failures)
    if found.failures:
        lines += ["Failures:", *failure_lines(found.failures[:_CAUSES_SHOWN], details=True)]
    if others := found.failures[_CAUSES_SHOWN:]:
        lines.append(f"  and {counted(len(others), 'more cause')}; tlp-exp export has every error")
    return "\n".join(lines)


def _tally(counts: "Counts") -> str:
    facts = [f"{counts.done:,} of {counted(counts.total, 'job')} done"]
    for state, number in vars(counts).items():
        if number and state != "done":
            facts.append(f"{number:,} {state}")
    return ", ".join(facts)


def _fields(found: "Status") -> dict[str, object]:
    return {
        "experiment": found.experiment,
        "total": found.counts.total,
        **vars(found.counts),
        "jobs_per_second": found.jobs_per_second,
        "seconds_left": found.seconds_left,
        "workers": [
            {"host": host, "workers": workers, "slots": found.slots[host]}
            for host, workers in sorted(found.workers.items())
        ],
        "failures": [cause._asdict() for cause in found.failures],
        "waiting": found.obstacle or None,
    }
