"""Where an experiment stands."""

from collections import Counter
from dataclasses import dataclass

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


def status_of(store: Store, experiment: Experiment) -> Status:
    counts, rate = count_jobs(store, experiment.id)
    workers, slots = Counter[str](), Counter[str]()
    for worker in live_workers(store):
        workers[worker.host] += 1
        slots[worker.host] += worker.slots
    rate = rate if counts.left and workers else 0.0
    seconds = counts.left / rate if rate else None if counts.left else 0.0
    failures = failure_causes(store, experiment.id) if counts.failed else []
    return Status(experiment.name, counts, rate, seconds, workers, slots, failures)
