"""Time-limited runs that did not have their time limit: they were starved of CPU, or overran it."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, and_, case, exists, func, select

from storage.catalog import threads_by_variant
from storage.schema import (
    RESULT_WORKER,
    experiment_instances,
    experiments,
    instances,
    jobs,
    results,
    variants,
    workers,
)
from storage.scope import wanted_by
from storage.statements import among
from storage.store import Store

# As shares of the time limit. The seconds keep the noise of very short limits out.
_LEAST_CPU_SHARE = 0.75
_LEAST_SHORTFALL_SECONDS = 0.02
_FULL_RUN_SHARE = 0.9  # a run that ended sooner did so of its own accord
_MOST_WALL_SHARE = 1.1
_MOST_EXTRA_SECONDS = 0.1

_LIMIT = variants.c.time_limit
_CPU, _WALL = results.c.cpu_seconds, results.c.wall_seconds

_HAS_OVERRUN = _WALL > _MOST_WALL_SHARE * _LIMIT + _MOST_EXTRA_SECONDS


def is_mistimed(connection: Connection) -> ColumnElement[bool]:
    """A condition on jobs."""
    return (
        exists()
        .where(results.c.job_id == jobs.c.id, variants.c.id == jobs.c.variant_id)
        .where(_is_starved(_cpu_per_thread(connection)) | _HAS_OVERRUN)
        .correlate(jobs)
    )


def _cpu_per_thread(connection: Connection) -> ColumnElement[float]:
    sharing: dict[int, list[int]] = defaultdict(list)
    for variant, count in threads_by_variant(connection).items():
        sharing[count].append(variant)
    shares = [(among(variants.c.id, ids), _CPU / count) for count, ids in sharing.items()]
    return case(*shares, else_=_CPU) if shares else _CPU


def _is_starved(cpu: ColumnElement[float]) -> ColumnElement[bool]:
    return and_(
        cpu < _LEAST_CPU_SHARE * _LIMIT,
        cpu < _LIMIT - _LEAST_SHORTFALL_SECONDS,
        _WALL >= _FULL_RUN_SHARE * _LIMIT,
        ~results.c.optimal,  # more time could not have improved it
    )


class MistimedRuns(NamedTuple):
    """Those of one variant on one host that are amiss in the same way."""

    variant: str  # its digest
    host: str | None  # None if it is not known
    is_starved: bool
    has_overrun: bool  # a run may be both
    runs: int
    cpu_seconds: float | None  # of them all, per thread; None only if they are not starved
    wall_seconds: float


def mistimed_runs(
    store: Store, ids: Collection[int], instance_digests: Collection[str]
) -> list[MistimedRuns]:
    """Of these experiments, on these instances. A job that several of them have counts once."""
    listed = select(*instances.c["id", "digest"]).join(experiment_instances)
    listed = listed.where(experiment_instances.c.experiment_id.in_(ids))
    with store.reading() as connection:
        chosen = {key for key, digest in connection.execute(listed) if digest in instance_digests}
        cpu = _cpu_per_thread(connection)
        is_starved = _is_starved(cpu)
        runs = (
            select(
                variants.c.digest,
                RESULT_WORKER.label("worker"),
                func.coalesce(is_starved, False).label("is_starved"),
                _HAS_OVERRUN.label("has_overrun"),
                cpu.label("cpu_seconds"),
                _WALL,
            )
            .select_from(results.join(jobs, jobs.c.id == results.c.job_id).join(variants))
            .where(is_starved | _HAS_OVERRUN, wanted_by(experiments.c.id.in_(ids)))
            .where(among(jobs.c.instance_id + 0, sorted(chosen)))  # `+ 0` is to use no index
            .subquery()
        )
        kind = runs.c.digest, workers.c.host, runs.c.is_starved, runs.c.has_overrun
        totals = func.count(), func.sum(runs.c.cpu_seconds), func.sum(runs.c.wall_seconds)
        query = select(*kind, *totals).group_by(*kind)
        query = query.select_from(runs.outerjoin(workers, workers.c.id == runs.c.worker))
        return [MistimedRuns(*row) for row in connection.execute(query)]
