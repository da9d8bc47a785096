"""Read an experiment's results: row by row for export, or in bulk for analysis."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Boolean, Dialect, Double, TypeDecorator, case, func, select, type_coerce

from solvers.model.objective import FEWEST_SWITCHES, Objective
from solvers.model.variant import Variant
from storage.catalog import VARIANT_COLUMNS
from storage.schema import (
    COST,
    RESULT_WORKER,
    algorithms,
    experiment_instances,
    experiment_variants,
    experiments,
    instances,
    jobs,
    results,
    shown_status,
    variants,
    workers,
)
from storage.scope import WHOLE, Query, Subset, of_experiment
from storage.store import Store
from storage.streaming import streamed

FAILED = -1  # in place of the counts of a job that failed

# Each improvement of a trace is a list of three numbers: seconds, evaluations and the count.
_EVERY_SECONDS, _EVERY_COUNT = slice(0, None, 3), slice(2, None, 3)

IS_VERIFIED = results.c.sequence.is_not(None)  # a count alone cannot be recounted

# The least cost; among equals a proven one, the fewest switches, and the fastest of known time.
BEST_FIRST = (
    COST,
    case((results.c.optimal, 0), else_=1),
    results.c.switches,
    results.c.cpu_seconds.is_(None),
    results.c.cpu_seconds,
)

_VERIFIED_IF_DONE = type_coerce(case((results.c.job_id.is_not(None), IS_VERIFIED)), Boolean)


class _Amount(TypeDecorator[float]):
    """A whole one is read as an int, so that it is written without decimals."""

    impl = Double
    cache_ok = True

    def process_result_value(self, value: float | None, dialect: Dialect) -> float | None:
        return value if value is None or value % 1 else int(value)


SHOWN_COST = type_coerce(COST, _Amount).label("cost")

# New columns go at the end: programs may read an export by position.
_EXPORTED = (
    experiments.c.name.label("experiment"),
    experiment_instances.c.name.label("instance"),
    *instances.c["parts", "tools", "capacity"],
    algorithms.c.name.label("algorithm"),
    variants.c.distance,
    jobs.c.seed,
    # A job that is being run again is exported with the result that it still has.
    case((results.c.job_id.is_not(None), "done"), else_=shown_status).label("status"),
    *results.c["switches", "setups", "cpu_seconds", "wall_seconds", "evaluations", "sequence"],
    workers.c.host,
    *jobs.c["attempts", "error", "failure"],
    *variants.c["parameters", "time_limit"],
    algorithms.c.revision,
    *results.c["optimal", "improvements"],
    instances.c.fingerprint,
    *workers.c["cpu", "versions"],
    results.c.reported_switches,
    _VERIFIED_IF_DONE.label("verified"),
    func.coalesce(instances.c.objective, FEWEST_SWITCHES.name).label("objective"),
    type_coerce(func.coalesce(instances.c.stop_cost, 0), _Amount).label("stop_cost"),
    results.c.stops,
    SHOWN_COST,
    *results.c["lower_bound", "plan"],
)
COLUMNS = tuple(column.name for column in _EXPORTED)


class ListedInstance(NamedTuple):
    """An instance as an experiment lists it."""

    name: str
    parts: int
    tools: int
    capacity: int
    digest: str
    fingerprint: str
    family: str  # shared by instances that differ only in capacity
    part_names: str | None  # a JSON list
    objective: Objective | None = None  # None if it is plain, and so has no tool table either


class Measurements(NamedTuple):
    """Some jobs that are done or failed, as a column per field."""

    instance: Sequence[int]  # an index of `listed_instances`
    variant: Sequence[int]  # an index of `listed_variants`
    repeat: Sequence[int]  # from 0
    setups: Sequence[int]
    switches: Sequence[int]
    cpu_seconds: Sequence[float | None]  # None if it is not known
    unverified: Sequence[int]  # 1 for a result that has no sequence
    wall_seconds: Sequence[float | None]
    # Only if they are asked for. They are None if they are not known.
    stops: Sequence[int | None] = ()
    cost: Sequence[float | None] = ()


class BestResult(NamedTuple):
    variant: Variant
    switches: int
    sequence: str
    optimal: bool
    stops: int | None
    cost: float


class Trace(NamedTuple):
    """How one run improved over time."""

    instance: str  # its digest
    variant: str  # its digest
    seed: int
    improvements: str  # as it is stored; see `trace_columns`


def export_rows(
    store: Store,
    experiment: int,
    subset: Subset = WHOLE,
    *,
    more: Sequence[str] = (),
    in_order: bool = True,
) -> Generator[dict[str, Any], None, None]:
    """A row per job. Its keys are COLUMNS, and `more` columns of the table of results."""
    query = (
        of_experiment(experiment, *_EXPORTED, *(results.c[name] for name in more), subset=subset)
        .join(instances, instances.c.id == jobs.c.instance_id)
        .join(variants, variants.c.id == jobs.c.variant_id)
        .join(algorithms, algorithms.c.id == variants.c.algorithm_id)
        .outerjoin(results, results.c.job_id == jobs.c.id)
        .outerjoin(workers, workers.c.id == RESULT_WORKER)
        .order_by(experiment_instances.c.position, experiment_variants.c.position, jobs.c.seed)
    )
    keys = (*COLUMNS, *more)
    for rows in streamed(store, query if in_order else query.order_by(None)):
        yield from (dict(zip(keys, row, strict=True)) for row in rows)


def listed_instances(store: Store, experiment: int) -> list[ListedInstance]:
    columns = instances.c["parts", "tools", "capacity", "digest", "fingerprint", "family"]
    listed, objective = experiment_instances.c, instances.c["objective", "stop_cost"]
    query = (
        select(*objective, listed.name, *columns, listed.part_names)
        .join(instances)
        .where(experiment_instances.c.experiment_id == experiment)
        .order_by(experiment_instances.c.position)
    )
    with store.reading() as connection:
        return [
            ListedInstance._make([*fields, Objective(name, stop_cost) if name else None])
            for name, stop_cost, *fields in connection.execute(query)
        ]


def listed_variants(store: Store, experiment: int) -> list[Variant]:
    return list(_variants_by_id(store, experiment).values())


def measurements(
    store: Store, experiment: int, subset: Subset = WHOLE, *, with_costs: bool = False
) -> Iterator[Measurements]:
    """In chunks, so that a million jobs never exist as Python objects at once."""
    query = of_experiment(
        experiment,
        experiment_instances.c.position.label("instance"),
        experiment_variants.c.position.label("variant"),
        (jobs.c.seed - experiments.c.first_seed).label("repeat"),
        func.coalesce(results.c.setups, FAILED).label("setups"),
        func.coalesce(results.c.switches, FAILED).label("switches"),
        results.c.cpu_seconds,
        case((results.c.job_id.is_(None) | IS_VERIFIED, 0), else_=1).label("unverified"),
        results.c.wall_seconds,
        *([results.c.stops, COST.label("cost")] if with_costs else []),
    )
    query = query.outerjoin(results, results.c.job_id == jobs.c.id)
    query = query.where(
        results.c.job_id.is_not(None) | (jobs.c.status == "failed"), subset.condition
    )
    for rows in streamed(store, query):
        columns = zip(*rows, strict=True)
        yield Measurements(**dict(zip(query.selected_columns.keys(), columns, strict=True)))


def best_results(store: Store, experiment: int, subset: Subset = WHOLE) -> dict[str, BestResult]:
    """By the instance's digest, among the results that have a sequence."""
    rank = func.row_number().over(partition_by=jobs.c.instance_id, order_by=BEST_FIRST)
    job = jobs.c["id", "instance_id", "variant_id"]
    candidates = _with_results(experiment, *job, rank.label("rank"))
    ranked = candidates.where(IS_VERIFIED, subset.condition).subquery()
    figures = *results.c["switches", "sequence", "optimal", "stops"], SHOWN_COST
    query = (
        select(instances.c.digest, ranked.c.variant_id, *figures)
        .select_from(ranked)
        .join(results, results.c.job_id == ranked.c.id)
        .join(instances, instances.c.id == ranked.c.instance_id)
        .where(ranked.c.rank == 1)
    )
    listed = _variants_by_id(store, experiment)
    with store.reading() as connection:
        return {
            digest: BestResult(listed[variant_id], *found)
            for digest, variant_id, *found in connection.execute(query)
        }


def traces(store: Store, experiment: int) -> Iterator[Trace]:
    """Of the runs that recorded their improvements."""
    run = instances.c.digest, jobs.c.variant_id, jobs.c.seed
    query = (
        _with_results(experiment, *run, results.c.improvements)
        .join(instances, instances.c.id == jobs.c.instance_id)
        .where(results.c.improvements.is_not(None))
    )
    listed = {key: each.digest for key, each in _variants_by_id(store, experiment).items()}
    for rows in streamed(store, query):
        for digest, variant_id, seed, improvements in rows:
            yield Trace(digest, listed[variant_id], seed, improvements)


def trace_columns(texts: Iterable[str]) -> tuple[list[int], list[float], list[float]]:
    """Each trace's number of improvements, and then the seconds and counts of all of them.

    They are read as one flat list, which spares making a list for each improvement.
    """
    from pydantic_core import from_json  # over twice as fast as json.loads

    texts = list(texts)
    flat = ",".join(texts).replace("[", "").replace("]", "")
    numbers = from_json(f"[{flat}]")
    lengths = [text.count("[") - 1 for text in texts]  # one bracket opens the trace itself
    return lengths, numbers[_EVERY_SECONDS], numbers[_EVERY_COUNT]


def _variants_by_id(store: Store, experiment: int) -> dict[int, Variant]:
    """In the experiment's order."""
    query = (
        select(variants.c.id, *VARIANT_COLUMNS, experiment_variants.c.label)
        .select_from(experiment_variants.join(variants).join(algorithms))
        .where(experiment_variants.c.experiment_id == experiment)
        .order_by(experiment_variants.c.position)
    )
    with store.reading() as connection:
        return {number: Variant(*fields) for number, *fields in connection.execute(query)}


def _with_results(experiment: int, *columns: Any) -> Query:
    return of_experiment(experiment, *columns).join(results, results.c.job_id == jobs.c.id)
