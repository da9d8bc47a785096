"""The jobs that workers hold now. An index has just those, so these reads are quick."""

from typing import NamedTuple

from sqlalchemy import func, select, text

from solvers.model.variant import Variant
from storage.catalog import load_variants
from storage.schema import IS_RUNNING, Now, experiment_instances, jobs, workers
from storage.scope import Query, within
from storage.store import Store


class RunningJob(NamedTuple):
    variant: Variant
    instance: str
    position: int  # of the instance, in the experiment
    seed: int
    host: str
    attempts: int
    seconds: float | None  # since its claim; unknown if an older release made that


def running_by_host(store: Store, experiment: int) -> dict[str, int]:
    query = _held(experiment).add_columns(workers.c.host, func.count().label("jobs"))
    query = query.group_by(workers.c.host)
    with store.reading() as connection:
        return {row.host: row.jobs for row in connection.execute(query)}


def oldest_running(store: Store, experiment: int, most: int) -> list[RunningJob]:
    listed = experiment_instances.c
    first_listing = (
        select(listed.position)
        .where(listed.experiment_id == experiment, listed.instance_id == jobs.c.instance_id)
        .order_by(listed.position + 0)  # `+ 0` keeps the planners to the index of instances
        .limit(1)
    )
    query = _held(experiment).add_columns(
        jobs.c.variant_id,
        first_listing.with_only_columns(listed.name).scalar_subquery(),
        first_listing.scalar_subquery(),
        jobs.c.seed,
        workers.c.host,
        jobs.c.attempts,
        Now() - jobs.c.claimed_at,
    )
    query = query.order_by(func.coalesce(jobs.c.claimed_at, 0), jobs.c.id).limit(most)
    with store.reading() as connection:
        rows = connection.execute(query).all()
    variants = load_variants(store, {row.variant_id for row in rows})
    return [RunningJob(variants[variant_id], *fields) for variant_id, *fields in rows]


def _held(experiment: int) -> Query:
    """With no columns yet."""
    is_held = text(IS_RUNNING), jobs.c.lease_until >= Now()
    return select().select_from(jobs.outerjoin(workers)).where(*is_held, within(experiment))
