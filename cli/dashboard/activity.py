"""The workers by host, and an experiment's running jobs."""

from collections import defaultdict

from cli.dashboard.rendering import Fragment, fragment, instance_url
from cli.terminal import duration
from runner.analysis.labels import full_names
from runner.reporting.tables import Entry, Table, plain
from storage.experiments import Experiment
from storage.results import listed_variants
from storage.running import oldest_running, running_by_host
from storage.store import Store
from storage.workers import Worker, live_workers

_MOST_JOBS = 50


def render_activity(store: Store, experiment: Experiment) -> Fragment:
    running = running_by_host(store, experiment.id)
    hosts = _hosts(live_workers(store), running)
    jobs = _jobs(store, experiment.id, sum(running.values())) if running else None
    return fragment("activity", hosts, jobs)


def _hosts(workers: list[Worker], running: dict[str, int]) -> Table:
    by_host: dict[str, list[Worker]] = defaultdict(list)
    for worker in workers:
        by_host[worker.host].append(worker)
    rows, troubles = [], set()
    for host, its_workers in sorted(by_host.items()):
        slots = sum(worker.slots for worker in its_workers)
        rows.append(plain(host, len(its_workers), slots, running.get(host, 0)))
        troubles |= {f"{host}: {worker.trouble}." for worker in its_workers if worker.trouble}
    header = ["Host", "Workers", "Slots", "Running"]
    return Table("", header, rows, note=" ".join(sorted(troubles)), style="long")


def _jobs(store: Store, experiment: int, running: int) -> Table:
    names = full_names(listed_variants(store, experiment))
    rows = [
        [
            Entry("") if job.seconds is None else Entry(duration(job.seconds), job.seconds),
            Entry(job.instance, link=instance_url(experiment, job.position)),
            *plain(names.get(job.variant, job.variant.algorithm), job.host),
            Entry(str(job.seed), job.seed),
            *plain(job.attempts),
        ]
        for job in oldest_running(store, experiment, _MOST_JOBS)
    ]
    header = ["Age", "Instance", "Variant", "Host", "Seed", "Attempt"]
    note = f"The oldest {_MOST_JOBS} of {running:,}." if running > _MOST_JOBS else ""
    return Table("", header, rows, text_columns=4, note=note, style="long")
