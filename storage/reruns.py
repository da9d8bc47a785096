"""Run a job again although it has a result.

The job becomes pending, and its result stays where it is until a new one replaces it. If the job
fails or is cancelled instead, it is done again (`claims.ended`).
"""

import time
from collections.abc import Mapping
from typing import NamedTuple

from sqlalchemy import Connection, func, select

from storage.claims import FRESH, Condition, update_jobs
from storage.schema import Now, experiments, instances, jobs, results
from storage.scope import of_experiment, within
from storage.statements import among
from storage.store import Store


class Reopened(NamedTuple):
    jobs: int
    shared_with: list[str]  # the names of the other experiments that have some of them
    spared: int  # jobs that met the condition, but have a proof or a record


def reopen(
    connection: Connection, experiment: int, chosen: Condition, best_known: Mapping[str, int]
) -> Reopened:
    """Make those of its done jobs pending that meet the condition.

    `best_known` has switches by fingerprint.
    """
    chosen = (jobs.c.status == "done") & chosen & within(experiment)
    spared = _irreplaceable(connection, chosen, best_known)
    chosen &= ~among(jobs.c.id, spared)
    affected = _experiments_having(connection, chosen)
    # Whoever keeps what it has read of a finished experiment sees by this that it must read again.
    marking = experiments.update().values(reopened_at=Now())
    connection.execute(marking.where(experiments.c.id.in_(affected)))
    _keep_workers(connection, chosen)
    reopened = update_jobs(connection, chosen, FRESH)
    shared_with = sorted(name for key, name in affected.items() if key != experiment)
    return Reopened(reopened, shared_with, len(spared))


def _experiments_having(connection: Connection, chosen: Condition) -> dict[int, str]:
    """The names, by id, of those that have some of the jobs."""
    every = connection.execute(select(*experiments.c["id", "name"])).all()
    return {
        key: name
        for key, name in every
        if connection.scalar(select(jobs.c.id).where(within(key), chosen).limit(1)) is not None
    }


def _keep_workers(connection: Connection, chosen: Condition) -> None:
    """Note with each result who produced it, since its job is about to go to another worker."""
    its_worker = select(jobs.c.worker_id).where(jobs.c.id == results.c.job_id).scalar_subquery()
    # With `correlate(None)` the list is made once, and not for each result.
    listed = select(jobs.c.id).where(chosen).correlate(None)
    keeping = results.update().values(kept_worker_id=its_worker)
    connection.execute(keeping.where(results.c.job_id.in_(listed)))


def _irreplaceable(
    connection: Connection, chosen: Condition, best_known: Mapping[str, int]
) -> list[int]:
    """The jobs whose sequence is proven optimal or below the best known. A new run may miss it."""
    query = (
        select(jobs.c.id, instances.c.fingerprint, *results.c["switches", "optimal"])
        .select_from(jobs.join(results).join(instances, instances.c.id == jobs.c.instance_id))
        .where(jobs.c.id.in_(select(jobs.c.id).where(chosen).correlate(None)))
        .where(results.c.sequence.is_not(None))
    )
    return [
        job
        for job, fingerprint, switches, optimal in connection.execute(query)
        if optimal or switches < best_known.get(fingerprint, 0)
    ]


def failed_reruns(store: Store, experiment: int, since: float | None = None) -> tuple[int, str]:
    """How many of its jobs kept their result because a new run failed, and one of the errors.

    `since` is a reading of `time.monotonic`, for the store's clock may differ from ours.
    """
    query = of_experiment(experiment, func.count(jobs.c.id.distinct()), func.min(jobs.c.error))
    query = query.where(jobs.c.status == "done", jobs.c.error.is_not(None))
    with store.reading() as connection:
        if since is not None:
            now = connection.execute(select(Now())).scalar_one()
            query = query.where(jobs.c.finished_at >= now - (time.monotonic() - since))
        number, error = connection.execute(query).one()
    return number, error or ""
