"""How far an experiment has come."""

from dataclasses import dataclass
from math import inf
from statistics import fmean
from typing import NamedTuple

from sqlalchemy import case, func, select

from storage.experiments import Experiment
from storage.schema import (
    Now,
    algorithms,
    experiment_instances,
    jobs,
    results,
    shown_status,
    workers,
)
from storage.scope import of_experiment, within
from storage.store import Store

STATUSES = ("pending", "running", "done", "failed", "cancelled")


@dataclass(frozen=True, kw_only=True)
class Counts:
    """An experiment's jobs by status."""

    pending: int
    running: int
    done: int
    failed: int
    cancelled: int

    @property
    def left(self) -> int:
        return self.pending + self.running

    @property
    def total(self) -> int:
        return self.left + self.done + self.failed + self.cancelled


class Cause(NamedTuple):
    """Failed jobs of one algorithm that ended in the same way."""

    kind: str
    algorithm: str
    jobs: int
    instance: str  # one of them
    error: str  # in full


def count_jobs(store: Store, experiment: int) -> tuple[Counts, float]:
    """Also the jobs finished per second: over the last minute, or for long jobs by how long the latest took."""
    with store.reading() as connection:
        now = connection.execute(select(Now())).scalar_one()
        recent = case((jobs.c.finished_at > now - 60, jobs.c.finished_at))
        sums = (func.count(case((shown_status == status, 1))) for status in STATUSES)
        *numbers, finished, since, last = connection.execute(
            of_experiment(experiment, *sums, func.count(recent), func.min(recent), func.max(jobs.c.id))
        ).one()
        counts = Counts(**dict(zip(STATUSES, numbers, strict=True)))
        rate = finished / max(now - since, 1) if finished else 0.0
        if counts.done and counts.running and finished <= 4 * counts.running:
            latest = select(results.c.wall_seconds).join(jobs).where(results.c.job_id <= last, within(experiment))
            seconds = fmean(connection.scalars(latest.order_by(results.c.job_id.desc()).limit(20)))
            if seconds > 1 and (finished or seconds > 30):
                rate = min(rate or inf, counts.running / seconds)
    return counts, rate


def seconds_since_progress(store: Store, experiment: Experiment) -> float:
    """Since it was launched, one of its jobs finished, or a worker started."""
    finished = of_experiment(experiment.id, func.max(jobs.c.finished_at))
    started = select(func.max(workers.c.started_at))
    with store.reading() as connection:
        moments = [connection.scalar(query) or 0.0 for query in (finished, started)]
        now: float = connection.execute(select(Now())).scalar_one()
    return now - max(experiment.launched_at, *moments)


def failure_causes(store: Store, experiment: int) -> list[Cause]:
    """The most frequent first. Errors whose summaries differ only in their numbers are one cause."""
    grouping = jobs.c.failure, algorithms.c.name, jobs.c.error
    query = (
        of_experiment(experiment, *grouping, func.count(), func.min(experiment_instances.c.name))
        .join(algorithms, algorithms.c.id == jobs.c.algorithm_id)
        .where(jobs.c.status == "failed")
        .group_by(*grouping)
    )
    causes: dict[tuple[str, ...], Cause] = {}
    with store.reading() as connection:
        for kind, algorithm, error, number, instance in sorted(map(tuple, connection.execute(query))):
            key = kind, algorithm, "".join(filter(str.isalpha, error.partition("\n")[0].partition(" (")[0]))
            cause = causes.get(key, Cause(kind, algorithm, 0, instance, error))
            causes[key] = cause._replace(jobs=cause.jobs + number)
    return sorted(causes.values(), key=lambda cause: -cause.jobs)
