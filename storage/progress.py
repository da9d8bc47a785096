"""How far an experiment has come."""

from dataclasses import dataclass
from math import inf
from statistics import fmean
from typing import NamedTuple

from sqlalchemy import Connection, case, func, select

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
from storage.scope import WHOLE, Subset, of_experiment, within
from storage.store import Store

STATUSES = ("pending", "running", "done", "failed", "cancelled")

_RATE_SECONDS = 60  # the rate is that of the jobs that finished so recently
_SHORT_SECONDS = 1  # no rate is taken over a shorter time, which would be mostly noise
_FEW_FINISHED_PER_RUNNING = 4  # with no more, the jobs' own length says more about the rate
_LATEST_JOBS = 20  # whose length is taken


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


def count_jobs(store: Store, experiment: int, subset: Subset = WHOLE) -> tuple[Counts, float]:
    """Also the jobs finished per second."""
    by_status = [func.count(case((shown_status == name, 1))).label(name) for name in STATUSES]
    with store.reading() as connection:
        now = connection.execute(select(Now())).scalar_one()
        recent = case((jobs.c.finished_at > now - _RATE_SECONDS, jobs.c.finished_at))
        query = of_experiment(experiment, *by_status, subset=subset).add_columns(
            func.count(recent).label("recently_finished"),
            func.min(recent).label("since"),
            func.max(jobs.c.id).label("last_job"),
        )
        row = connection.execute(query).one()
        counts = Counts(**{name: getattr(row, name) for name in STATUSES})
        finished = row.recently_finished
        rate = finished / max(now - row.since, _SHORT_SECONDS) if finished else 0.0
        few_finished = finished <= _FEW_FINISHED_PER_RUNNING * counts.running
        if counts.done and counts.running and few_finished:
            seconds = _latest_seconds(connection, experiment, row.last_job)
            # If short jobs have stopped finishing, their length says nothing of the running ones.
            shortest_telling = _SHORT_SECONDS if finished else _RATE_SECONDS / 2
            if seconds > shortest_telling:
                rate = min(rate or inf, counts.running / seconds)
    return counts, rate


def _latest_seconds(connection: Connection, experiment: int, last_job: int) -> float:
    """The mean of those times that are known, or else 0."""
    query = select(results.c.wall_seconds).join(jobs)
    query = query.where(results.c.job_id <= last_job, within(experiment))
    latest = connection.scalars(query.order_by(results.c.job_id.desc()).limit(_LATEST_JOBS))
    known = [seconds for seconds in latest if seconds is not None]
    return fmean(known) if known else 0.0


def seconds_since_progress(store: Store, experiment: Experiment) -> float:
    """Since it was launched, one of its jobs finished, or a worker started."""
    finished = of_experiment(experiment.id, func.max(jobs.c.finished_at))
    started = select(func.max(workers.c.started_at))
    with store.reading() as connection:
        moments = [connection.scalar(query) or 0.0 for query in (finished, started)]
        now: float = connection.execute(select(Now())).scalar_one()
    return now - max(experiment.launched_at, *moments)


def failure_causes(store: Store, experiment: int, subset: Subset = WHOLE) -> list[Cause]:
    """The most frequent first."""
    grouping = jobs.c.failure, algorithms.c.name, jobs.c.error
    query = (
        of_experiment(experiment, *grouping, func.count(), func.min(experiment_instances.c.name))
        .join(algorithms, algorithms.c.id == jobs.c.algorithm_id)
        .where(jobs.c.status == "failed", subset.condition)
        .group_by(*grouping)
    )
    with store.reading() as connection:
        rows = sorted(map(tuple, connection.execute(query)))
    causes: dict[tuple[str, ...], Cause] = {}
    for kind, algorithm, error, number, instance in rows:
        key = kind, algorithm, gist(error)
        cause = causes.get(key, Cause(kind, algorithm, 0, instance, error))
        causes[key] = cause._replace(jobs=cause.jobs + number)
    return sorted(causes.values(), key=lambda cause: -cause.jobs)


def gist(error: str) -> str:
    """Errors are one cause if their first lines differ only in numbers, or in brackets."""
    summary = error.partition("\n")[0].partition(" (")[0]
    return "".join(filter(str.isalpha, summary))
