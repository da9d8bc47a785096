"""`status` and `list`."""

import json
import sys
import textwrap
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from typer import Option

from cli import options
from cli.output import json_text
from cli.tables import Table, as_text, plain
from cli.terminal import duration, show
from runner.api import DEFAULT_DB
from solvers.errors import counted

if TYPE_CHECKING:
    from runner.dispatch.status import Status
    from storage.progress import Cause


def status(
    name: options.Name = None,
    watch: Annotated[bool, Option("--watch", help="Repeat until the experiment ends.")] = False,
    as_json: options.Json = False,
    db: options.Db = DEFAULT_DB,
) -> None:
    """Show progress, workers and failures."""
    from runner.dispatch.status import status_of
    from storage.experiments import find_experiment
    from storage.store import Store

    with Store(db) as store:
        experiment = find_experiment(store, name)
        while True:
            started = time.monotonic()
            found = status_of(store, experiment)
            if as_json:
                print(json.dumps(_fields(found)) if watch else json_text(_fields(found)))
            else:
                print("\x1b[H\x1b[2J" if watch and sys.stdout.isatty() else "", end="")
                show(_text(found))
            sys.stdout.flush()
            if not watch or not found.counts.left:
                return
            time.sleep(max(1, 10 * (time.monotonic() - started)))


def list_(as_json: options.Json = False, db: options.Db = DEFAULT_DB) -> None:
    """List the experiments in the store."""
    from storage.experiments import list_experiments
    from storage.progress import count_jobs
    from storage.store import Store

    with Store(db) as store:
        found = [(experiment, count_jobs(store, experiment.id)[0]) for experiment in list_experiments(store)]
    launched = [time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(experiment.launched_at)) for experiment, _ in found]
    if as_json:
        print(
            json_text(
                [
                    {"experiment": experiment.name, "launched": when, "total": counts.total, **vars(counts)}
                    for (experiment, counts), when in zip(found, launched, strict=True)
                ]
            )
        )
        return
    rows = [
        plain(experiment.name, when, counts.total, counts.done, counts.left, counts.failed, counts.cancelled)
        for (experiment, counts), when in zip(found, launched, strict=True)
    ]
    print(
        as_text([Table("", ["Experiment", "Launched", "Jobs", "Done", "Left", "Failed", "Cancelled"], rows, 2)]), end=""
    )


def failure_lines(causes: Sequence["Cause"], *, details: bool = False) -> list[str]:
    lines = []
    for cause in causes:
        summary, _, rest = cause.error.partition("\n")
        lines.append(
            f"  {cause.algorithm}, {counted(cause.jobs, 'job')} such as {cause.instance}: {cause.kind}: {summary}"
        )
        if details and rest.strip():
            lines.append(textwrap.indent("\n".join(rest.strip().split("\n")[-12:]), " " * 6))
    return lines


def _text(found: "Status") -> str:
    counts = found.counts
    others = [f"{number:,} {status}" for status, number in vars(counts).items() if number and status != "done"]
    lines = [f"{found.experiment}: " + ", ".join([f"{counts.done:,} of {counted(counts.total, 'job')} done", *others])]
    if found.seconds_left:
        lines.append(f"Rate: {found.jobs_per_second:,.2f} jobs/s, about {duration(found.seconds_left)} left")
    if found.workers:
        lines.append("Workers:")
        lines += [
            f"  {host}: {counted(n, 'worker')}, {counted(found.slots[host], 'slot')}"
            for host, n in sorted(found.workers.items())
        ]
    elif counts.left:
        lines.append("No worker is running; launch again, or start tlp-exp worker.")
    if found.obstacle and found.workers:
        lines.append(f"Waiting: {found.obstacle}")
    if found.failures:
        lines += ["Failures:", *failure_lines(found.failures[:20], details=True)]
    if found.failures[20:]:
        lines.append(f"  and {counted(len(found.failures) - 20, 'more cause')}; tlp-exp export has every error")
    return "\n".join(lines)


def _fields(found: "Status") -> dict[str, object]:
    return {
        "experiment": found.experiment,
        "total": found.counts.total,
        **vars(found.counts),
        "jobs_per_second": found.jobs_per_second,
        "seconds_left": found.seconds_left,
        "workers": [
            {"host": host, "workers": n, "slots": found.slots[host]} for host, n in sorted(found.workers.items())
        ],
        "failures": [cause._asdict() for cause in found.failures],
        "waiting": found.obstacle or None,
    }
