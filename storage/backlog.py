"""The jobs that wait to run, as the queue needs them. An `experiment` of None means all."""

from functools import cache
from typing import NamedTuple

from sqlalchemy import ColumnElement, bindparam, exists, func, or_, select, text

from storage.schema import IS_FRESH, IS_LOST, IS_RUNNING, Now, algorithms, instances, jobs, results
from storage.scope import Query, within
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


def backlogs(store: Store, experiment: int | None) -> list[Backlog]:
    """Those that are not empty."""
    with store.reading() as connection:
        rows = connection.execute(_backlogs_query(experiment)).all()
    return [
        Backlog(row.id, row.name, row.revision, lost)
        for row in rows
        for lost, first_job in ((False, row.first_fresh), (True, row.first_lost))
        if first_job
    ]


def waiting(
    store: Store, backlog: Backlog, experiment: int | None, after: int, most: int
) -> list[Waiting]:
    """The next of a backlog's jobs, in order of id."""
    query = _waiting_query(backlog.lost, experiment)
    values = {"algorithm": backlog.algorithm_id, "after": after, "most": most}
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


# These run many times a second, and building one takes longer than running it.

_SPAN = bindparam("first", type_=jobs.c.id.type), bindparam("last", type_=jobs.c.id.type)
_COST = results.c.wall_seconds / (instances.c.parts * instances.c.parts)
_COSTS = (
    select(jobs.c.variant_id, func.avg(_COST))
    .select_from(results.join(jobs).join(instances))
    .where(results.c.job_id.between(*_SPAN), jobs.c.id.between(*_SPAN))
    .group_by(jobs.c.variant_id)
)


@cache
def _backlogs_query(experiment: int | None) -> Query:
    fresh = _pending(algorithms.c.id, False, experiment).limit(1)
    lost = _pending(algorithms.c.id, True, experiment).limit(1)
    return select(algorithms, fresh.label("first_fresh"), lost.label("first_lost"))


@cache
def _waiting_query(lost: bool, experiment: int | None) -> Query:
    parts = select(instances.c.parts).where(instances.c.id == jobs.c.instance_id)
    query = _pending(bindparam("algorithm"), lost, experiment)
    query = query.add_columns(jobs.c.variant_id, parts.scalar_subquery())
    return query.where(jobs.c.id > bindparam("after")).limit(bindparam("most"))


@cache
def _unfinished_query(experiment: int) -> Query:
    some_job = exists().select_from(jobs).where(within(experiment))
    return select(or_(*(some_job.where(text(kind)) for kind in (IS_RUNNING, IS_FRESH, IS_LOST))))


def _pending(algorithm: ColumnElement[int], lost: bool, experiment: int | None) -> Query:
    conditions = jobs.c.algorithm_id == algorithm, text(IS_LOST if lost else IS_FRESH)
    return select(jobs.c.id).where(*conditions, within(experiment)).order_by(jobs.c.id)
