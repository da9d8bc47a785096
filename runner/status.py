"""Where an experiment stands."""

from collections import Counter
from dataclasses import dataclass

from storage.backlog import Backlog, backlogs
from storage.experiments import Experiment
from storage.progress import Cause, Counts, count_jobs, failure_causes
from storage.store import Store
from storage.workers import live_workers


@dataclass(frozen=True)
class Status:
    experiment: str
    counts: Counts
    jobs_per_second: float
    seconds_left: float | None
    workers: Counter[str]  # by host
    slots: Counter[str]
    failures: list[Cause]
    obstacle: str  # why the live workers leave some of its jobs alone


def status_of(store: Store, experiment: Experiment) -> Status:
    counts, rate = count_jobs(store, experiment.id)
    workers, slots = Counter[str](), Counter[str]()
    for worker in live_workers(store):
        workers[worker.host] += 1
        slots[worker.host] += worker.slots
    rate = rate if counts.left and workers else 0.0
    seconds = counts.left / rate if rate else None if counts.left else 0.0
    failures = failure_causes(store, experiment.id) if counts.failed else []
    obstacle = missing_workers(store, backlogs(store, experiment.id)) if workers and counts.pending else ""
    return Status(experiment.name, counts, rate, seconds, workers, slots, failures, obstacle)


def missing_workers(store: Store, waiting: list[Backlog]) -> str:
    """Why waiting jobs cannot start, or nothing if they can."""
    workers = live_workers(store)
    able = {algorithm for worker in workers for algorithm in worker.algorithms}
    lacking = sorted({backlog.algorithm for backlog in waiting if (backlog.algorithm, backlog.revision) not in able})
    if not lacking:
        return ""
    if not workers:
        return "no worker is listening; start one with tlp-exp worker and the same --broker and --db"
    return f"no worker is listening for this revision of {', '.join(lacking)}; user code needs tlp-exp worker --allow"
