"""The jobs that wait to run, as the queue needs them. An `experiment` of None means all.

`longest` leaves out the jobs whose time limit is more seconds than that.
"""

from functools import cache
from typing import NamedTuple

from sqlalchemy import ColumnElement, bindparam, exists, func, or_, select, text

from storage.schema import IS_FRESH, IS_LOST, IS_RUNNING, Now, algorithms, instances, jobs, results
from storage.scope import IS_SHORT_ENOUGH, Query, within
from storage.store import Store

_JOBS_LOOKED_BACK = 2_000


class Backlog(NamedTuple):
    """The pending jobs of one revision of an algorithm: those that were lost, or the others."""

    algorithm_id: int
    algorithm: str
    revision: str
    lost: bool


class Waiting(NamedTuple):
    id: int
    variant_id: int
    parts: int


def backlogs(store: Store, experiment: int | None, longest: float | None = None) -> list[Backlog]:
    """Those that are not empty."""
    query = _backlogs_query(experiment, is_limited=longest is not None)
    with store.reading() as connection:
        rows = connection.execute(query, {"longest": longest}).all()
    return [
        Backlog(row.id, row.name, row.revision, lost)
        for row in rows
        for lost, first_job in ((False, row.first_fresh), (True, row.first_lost))
        if first_job
    ]


def waiting(
    store: Store,
    backlog: Backlog,
    experiment: int | None,
    after: int,
    most: int,
    longest: float | None = None,
) -> list[Waiting]:
    """The next of a backlog's jobs, in order of id."""
    query = _waiting_query(backlog.lost, experiment, is_limited=longest is not None)
    values = {"algorithm": backlog.algorithm_id, "after": after, "most": most, "longest": longest}
    with store.reading() as connection:
        return [Waiting(*row) for row in connection.execute(query, values).all()]


def recent_costs(store: Store, before: int) -> dict[int, float]:
    """By variant, the mean wall seconds per parts squared of the jobs just before this one."""
    span = {"first": before - _JOBS_LOOKED_BACK, "last": before}
    with store.reading() as connection:
        return {variant: float(cost) for variant, cost in connection.execute(_COSTS, span)}


def unfinished(store: Store, experiment: int) -> bool:
    """Whether any of its jobs is pending or running. Far quicker than counting them."""
    with store.reading() as connection:
        return bool(connection.scalar(_unfinished_query(experiment)))


def is_running(store: Store, experiment: int | None) -> bool:
    """Whether some worker holds one of its jobs."""
    held = exists().where(text(IS_RUNNING), jobs.c.lease_until >= Now(), within(experiment))
    with store.reading() as connection:
        return bool(connection.scalar(select(held)))


def running_algorithms(store: Store, worker: int, longest: float | None) -> set[tuple[str, str]]:
    """The names and revisions of those with a job that runs. The worker's own always count."""
    running = select(jobs.c.algorithm_id).where(text(IS_RUNNING))
    if longest is not None:
        running = running.where(IS_SHORT_ENOUGH | (jobs.c.worker_id == worker))
    query = select(*algorithms.c["name", "revision"]).where(algorithms.c.id.in_(running))
    with store.reading() as connection:
        rows = connection.execute(query, {"longest": longest})
        return {(name, revision) for name, revision in rows}


# These run many times a second, and building one takes longer than running it.

_SPAN = bindparam("first", type_=jobs.c.id.type), bindparam("last", type_=jobs.c.id.type)
_COST = results.c.wall_seconds / (instances.c.parts * instances.c.parts)
_COSTS = (
    select(jobs.c.variant_id, func.avg(_COST))
    .select_from(results.join(jobs).join(instances))
    .where(results.c.job_id.between(*_SPAN), jobs.c.id.between(*_SPAN))
    .where(results.c.wall_seconds.is_not(None))
    .group_by(jobs.c.variant_id)
)


@cache
def _backlogs_query(experiment: int | None, is_limited: bool) -> Query:
    fresh = _pending(algorithms.c.id, False, experiment, is_limited).limit(1)
    lost = _pending(algorithms.c.id, True, experiment, is_limited).limit(1)
    return select(algorithms, fresh.label("first_fresh"), lost.label("first_lost"))


@cache
def _waiting_query(lost: bool, experiment: int | None, is_limited: bool) -> Query:
    parts = select(instances.c.parts).where(instances.c.id == jobs.c.instance_id)
    query = _pending(bindparam("algorithm"), lost, experiment, is_limited)
    query = query.add_columns(jobs.c.variant_id, parts.scalar_subquery())
    return query.where(jobs.c.id > bindparam("after")).limit(bindparam("most"))


@cache
def _unfinished_query(experiment: int) -> Query:
    some_job = exists().select_from(jobs).where(within(experiment))
    return select(or_(*(some_job.where(text(kind)) for kind in (IS_RUNNING, IS_FRESH, IS_LOST))))


def _pending(
    algorithm: ColumnElement[int], lost: bool, experiment: int | None, is_limited: bool
) -> Query:
    query = select(jobs.c.id).where(jobs.c.algorithm_id == algorithm, within(experiment))
    if is_limited:
        query = query.where(IS_SHORT_ENOUGH)
    return query.where(text(IS_LOST if lost else IS_FRESH)).order_by(jobs.c.id)
