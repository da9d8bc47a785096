"""The jobs that wait to run, as the queue needs them. `experiment` narrows a query; None means all."""

from typing import NamedTuple

from sqlalchemy import ColumnElement, Select, exists, func, or_, select, text

from storage.schema import IS_FRESH, IS_LOST, IS_RUNNING, algorithms, instances, jobs, results
from storage.scope import within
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
    query = select(algorithms, *(_first(algorithms.c.id, lost, experiment).scalar_subquery() for lost in (False, True)))
    with store.reading() as connection:
        rows = connection.execute(query).all()
    return [Backlog(row[0], row[1], row[2], lost) for row in rows for lost in (False, True) if row[3 + lost]]


def waiting(store: Store, backlog: Backlog, experiment: int | None, after: int, most: int) -> list[Waiting]:
    """The next of a backlog's jobs, in order of id."""
    parts = select(instances.c.parts).where(instances.c.id == jobs.c.instance_id).scalar_subquery()
    query = _first(backlog.algorithm_id, backlog.lost, experiment).add_columns(jobs.c.variant_id, parts)
    with store.reading() as connection:
        return [Waiting(*row) for row in connection.execute(query.where(jobs.c.id > after).limit(most))]


def recent_costs(store: Store, before: int) -> dict[int, float]:
    """For the variants of the jobs just before this one, the mean wall seconds per square of the number of parts."""
    query = (
        select(jobs.c.variant_id, func.avg(results.c.wall_seconds / (instances.c.parts * instances.c.parts)))
        .select_from(results.join(jobs).join(instances))
        .where(results.c.job_id.between(before - _LOOK_BACK, before), jobs.c.id.between(before - _LOOK_BACK, before))
        .group_by(jobs.c.variant_id)
    )
    with store.reading() as connection:
        return {variant: float(cost) for variant, cost in connection.execute(query)}


def unfinished(store: Store, experiment: int) -> bool:
    """Whether any of its jobs is pending or running. Far quicker than counting them."""
    found = (exists().where(text(kind), within(experiment)).select_from(jobs) for kind in (IS_RUNNING, IS_FRESH, IS_LOST))
    with store.reading() as connection:
        return bool(connection.scalar(select(or_(*found))))


def _first(algorithm: int | ColumnElement[int], lost: bool, experiment: int | None) -> Select[int]:
    condition = text(IS_LOST if lost else IS_FRESH)
    return select(jobs.c.id).where(jobs.c.algorithm_id == algorithm, condition, within(experiment)).order_by(jobs.c.id).limit(1)
