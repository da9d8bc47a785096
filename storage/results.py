"""Read an experiment's results: row by row for export, or in bulk for analysis."""

import json
import pickle
import tempfile
from collections.abc import Generator, Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import case, func, select

from solvers.model.variant import Variant
from storage.catalog import VARIANT_COLUMNS
from storage.errors import ServiceError
from storage.schema import (
    algorithms,
    experiments,
    instances,
    jobs,
    results,
    shown_status,
    variants,
    workers,
)
from storage.schema import experiment_instances as named
from storage.schema import experiment_variants as chosen
from storage.scope import Query, of_experiment
from storage.store import Store

_SPOOL_BYTES = 16 * 2**20  # more than this goes to a temporary file

# New columns go at the end: programs may read an export by position.
_EXPORTED = (
    experiments.c.name.label("experiment"),
    named.c.name.label("instance"),
    *instances.c["parts", "tools", "capacity"],
    algorithms.c.name.label("algorithm"),
    variants.c.distance,
    jobs.c.seed,
    shown_status.label("status"),
    *results.c["switches", "setups", "cpu_seconds", "wall_seconds", "evaluations", "sequence"],
    workers.c.host,
    *jobs.c["attempts", "error", "failure"],
    *variants.c["parameters", "time_limit"],
    algorithms.c.revision,
    *results.c["optimal", "improvements"],
    instances.c.fingerprint,
    *workers.c["cpu", "versions"],
)
COLUMNS = tuple(column.name for column in _EXPORTED)


class Named(NamedTuple):
    """An instance as an experiment lists it."""

    name: str
    parts: int
    tools: int
    capacity: int
    digest: str
    fingerprint: str
    family: str
    part_names: str | None


class Best(NamedTuple):
    variant: int  # its position
    setups: int
    sequence: str
    optimal: bool


def export_rows(store: Store, experiment: int) -> Generator[dict[str, Any], None, None]:
    """A row per job, with COLUMNS as its keys."""
    query = (
        of_experiment(experiment, *_EXPORTED)
        .join(instances, instances.c.id == jobs.c.instance_id)
        .join(variants, variants.c.id == jobs.c.variant_id)
        .join(algorithms, algorithms.c.id == variants.c.algorithm_id)
        .outerjoin(results, results.c.job_id == jobs.c.id)
        .outerjoin(workers, workers.c.id == jobs.c.worker_id)
        .order_by(named.c.position, chosen.c.position, jobs.c.seed)
    )
    for rows in _streamed(store, query):
        yield from (dict(zip(COLUMNS, row, strict=True)) for row in rows)


def listed_instances(store: Store, experiment: int) -> list[Named]:
    columns = instances.c["parts", "tools", "capacity", "digest", "fingerprint", "family"]
    query = select(named.c.name, *columns, named.c.part_names).join(instances)
    with store.reading() as connection:
        rows = connection.execute(query.where(named.c.experiment_id == experiment).order_by(named.c.position))
        return [Named._make(row) for row in rows]


def listed_variants(store: Store, experiment: int) -> list[Variant]:
    query = select(*VARIANT_COLUMNS).select_from(chosen.join(variants).join(algorithms))
    with store.reading() as connection:
        rows = connection.execute(query.where(chosen.c.experiment_id == experiment).order_by(chosen.c.position))
        return [Variant(*row) for row in rows]


def measurements(store: Store, experiment: int) -> Iterator[Sequence[Sequence[float]]]:
    """Chunks of (instance, variant, repeat, setups, CPU seconds), by position. A failed job has -1 setups."""
    query = (
        of_experiment(experiment, named.c.position, chosen.c.position, jobs.c.seed - experiments.c.first_seed)
        .add_columns(func.coalesce(results.c.setups, -1), func.coalesce(results.c.cpu_seconds, 0))
        .outerjoin(results, results.c.job_id == jobs.c.id)
        .where(jobs.c.status.in_(["done", "failed"]))
    )
    return _streamed(store, query)


def best_results(store: Store, experiment: int) -> dict[int, Best]:
    """By the instance's position: the result with the fewest setups; among equals a proven one, or the fastest."""
    order = results.c.setups, case((results.c.optimal, 0), else_=1), results.c.cpu_seconds
    rank = func.row_number().over(partition_by=named.c.position, order_by=order).label("rank")
    ranked = _with_results(experiment, named.c.position, chosen.c.position.label("variant"), jobs.c.id, rank).subquery()
    query = select(ranked.c.position, ranked.c.variant, *results.c["setups", "sequence", "optimal"])
    with store.reading() as connection:
        rows = connection.execute(query.join(results, results.c.job_id == ranked.c.id).where(ranked.c.rank == 1))
        return {position: Best(*fields) for position, *fields in rows}


def improvements(store: Store, experiment: int) -> Iterator[tuple[int, int, list[list[float]], float]]:
    """For each run that recorded them: instance, variant, improvements and wall seconds."""
    query = _with_results(experiment, named.c.position, chosen.c.position, *results.c["improvements", "wall_seconds"])
    for rows in _streamed(store, query.where(results.c.improvements.is_not(None))):
        yield from ((instance, variant, json.loads(trace), wall) for instance, variant, trace, wall in rows)


def _with_results(experiment: int, *columns: Any) -> Query:
    return of_experiment(experiment, *columns).join(results, results.c.job_id == jobs.c.id)


def _streamed(store: Store, query: Query) -> Iterator[Sequence[Any]]:
    """Chunks of rows. However slowly the caller takes them, no writer waits for it."""
    if not store.readers_block_writers():
        yield from _chunks(store, query)
        return
    with tempfile.SpooledTemporaryFile(_SPOOL_BYTES) as spool:
        count = 0
        try:
            for rows in _chunks(store, query):
                pickle.dump(list(map(tuple, rows)), spool)
                count += 1
        except OSError as error:
            problem = f"cannot keep the results in {tempfile.gettempdir()}: {error.strerror}"
            raise ServiceError(f"{problem}; set TMPDIR to a folder with room") from None
        spool.seek(0)
        for _ in range(count):
            yield pickle.load(spool)


def _chunks(store: Store, query: Query) -> Iterator[Sequence[Any]]:
    with store.reading() as connection:
        yield from connection.execute(query, execution_options={"yield_per": 20_000}).partitions()
