"""The jobs that wait to run, as the queue needs them. `experiment` narrows a query; None means all."""

from functools import cache
from typing import NamedTuple

from sqlalchemy import ColumnElement, bindparam, exists, func, or_, select, text

from storage.schema import IS_FRESH, IS_LOST, IS_RUNNING, Now, algorithms, instances, jobs, results
from storage.scope import Query, within
from storage.store import Store

_LOOK_BACK = 2_000


class Backlog(NamedTuple):
    """The pending jobs of one revision of an algorithm: either those that were lost before, or the others."""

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
    return [Backlog(row[0], row[1], row[2], lost) for row in rows for lost in (False, True) if row[3 + lost]]


def waiting(store: Store, backlog: Backlog, experiment: int | None, after: int, most: int) -> list[Waiting]:
    """The next of a backlog's jobs, in order of id."""
    values = {"algorithm": backlog.algorithm_id, "after": after, "most": most}
    with store.reading() as connection:
        return [Waiting(*row) for row in connection.execute(_waiting_query(backlog.lost, experiment), values).all()]


def recent_costs(store: Store, before: int) -> dict[int, float]:
    """For the variants of the jobs just before this one, the mean wall seconds per square of the number of parts."""
    with store.reading() as connection:
        rows = connection.execute(_COSTS, {"first": before - _LOOK_BACK, "last": before})
        return {variant: float(cost) for variant, cost in rows}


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

_COSTS = (
    select(jobs.c.variant_id, func.avg(results.c.wall_seconds / (instances.c.parts * instances.c.parts)))
    .select_from(results.join(jobs).join(instances))
    .where(*(column.between(bindparam("first"), bindparam("last")) for column in (results.c.job_id, jobs.c.id)))
    .group_by(jobs.c.variant_id)
)


@cache
def _backlogs_query(experiment: int | None) -> Query:
    firsts = (_pending(algorithms.c.id, lost, experiment).limit(1).scalar_subquery() for lost in (False, True))
    return select(algorithms, *firsts)


@cache
def _waiting_query(lost: bool, experiment: int | None) -> Query:
    parts = select(instances.c.parts).where(instances.c.id == jobs.c.instance_id).scalar_subquery()
    query = _pending(bindparam("algorithm"), lost, experiment).add_columns(jobs.c.variant_id, parts)
    return query.where(jobs.c.id > bindparam("after")).limit(bindparam("most"))


@cache
def _unfinished_query(experiment: int) -> Query:
    found = [
        exists().select_from(jobs).where(text(kind), within(experiment)) for kind in (IS_RUNNING, IS_FRESH, IS_LOST)
    ]
    return select(or_(*found))


def _pending(algorithm: ColumnElement[int], lost: bool, experiment: int | None) -> Query:
    condition = text(IS_LOST if lost else IS_FRESH)
    return select(jobs.c.id).where(jobs.c.algorithm_id == algorithm, condition, within(experiment)).order_by(jobs.c.id)
