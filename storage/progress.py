"""How far an experiment has come."""

from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import case, func, select

from storage.schema import Now, algorithms, experiment_instances, jobs, shown_status
from storage.scope import of_experiment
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
    """Also the jobs finished per second, over the last minute."""
    with store.reading() as connection:
        now = connection.execute(select(Now())).scalar_one()
        recent = case((jobs.c.finished_at > now - 60, jobs.c.finished_at))
        sums = (func.count().filter(shown_status == status) for status in STATUSES)
        *counts, finished, since = connection.execute(
            of_experiment(experiment, *sums, func.count(recent), func.min(recent))
        ).one()
    return Counts(**dict(zip(STATUSES, counts, strict=True))), finished / max(now - since, 1) if finished else 0.0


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
