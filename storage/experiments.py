"""Experiments: submit one with its jobs, find it, cancel it, retry it."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import Connection, Integer, cast, exists, func, literal, or_, select, true

from solvers.errors import InputError, unknown
from solvers.model.instance import Instance, digest
from solvers.model.variant import Variant
from storage import catalog
from storage.claims import update_jobs
from storage.schema import (
    Now,
    algorithms,
    experiment_instances,
    experiment_variants,
    experiments,
    instances,
    jobs,
    variants,
)
from storage.scope import of_experiment, wanted_by, within
from storage.statements import among
from storage.store import Store


class Limits(NamedTuple):
    """Hard limits on each job. They end a run but do not shape its result, so they are no part of its identity."""

    timeout: float | None = None
    memory_limit: int | None = None  # MB


@dataclass(frozen=True)
class Definition:
    """An experiment's jobs are every variant on every instance with every seed."""

    name: str
    instances: Sequence[Instance]
    variants: Sequence[Variant]
    seeds: range
    limits: Limits = Limits()  # noqa: RUF009 (immutable)
    grid: str = "{}"  # as resolved, in JSON
    command: str = ""  # repeats the experiment
    user_code: Sequence[str] = ()  # what a worker must be given with --allow

    @property
    def jobs(self) -> int:
        return len(self.instances) * len(self.variants) * len(self.seeds)

    def has_grid(self, grid: str) -> bool:
        """Whether a stored grid is its own, however that was spelt."""
        return bool(json.loads(grid) == json.loads(self.grid))


class Experiment(NamedTuple):
    id: int
    name: str
    grid: str
    command: str
    user_code: str
    first_seed: int
    last_seed: int
    cancelled: bool
    launched_at: float


def submit(store: Store, definition: Definition) -> Experiment:
    """Store an experiment and the jobs that the store lacks. It replaces one of the same name, whose results stay."""
    with store.writing(alone=True) as connection:
        earlier_grid = connection.scalar(select(experiments.c.grid).where(experiments.c.name == definition.name))
        values = {
            "grid": definition.grid,
            "command": definition.command,
            "user_code": json.dumps(list(definition.user_code)),
            "first_seed": definition.seeds[0],
            "last_seed": definition.seeds[-1],
            "cancelled": False,
            "launched_at": Now(),
        }
        named = experiments.c.name == definition.name
        replaced = connection.execute(experiments.update().where(named).values(values)).rowcount
        if not replaced:
            connection.execute(experiments.insert().values(name=definition.name, **values))
        experiment = Experiment._make(connection.execute(select(experiments).where(named)).one())
        _set_members(connection, experiment.id, definition)
        _analyse(store, connection, "experiments, experiment_instances, experiment_variants, instances, variants")
        _revive(connection, experiment.id, ["cancelled"])
        # Re-attaching keeps the limits that `retry` gave.
        if earlier_grid is None or not definition.has_grid(earlier_grid):
            _set_limits(connection, experiment.id, definition.limits, lift=earlier_grid is not None)
        if replaced:
            _cancel_unwanted(connection)
        _add_jobs(connection, experiment.id, definition)
        _analyse(store, connection, "jobs")
    return experiment


def count_stored(store: Store, definition: Definition) -> Counter[str]:
    """How many of its jobs the store has already, by status."""
    copies = Counter(map(digest, definition.instances))
    with store.reading() as connection:
        instance_ids = catalog.find_ids(connection, instances, copies)
        variant_ids = catalog.find_ids(connection, variants, [variant.digest for variant in definition.variants])
        weights = {key: copies[found] for found, key in instance_ids.items()}
        query = select(jobs.c.instance_id, jobs.c.status, func.count()).group_by(jobs.c.instance_id, jobs.c.status)
        query = query.where(jobs.c.seed.between(definition.seeds[0], definition.seeds[-1]))
        stored = Counter[str]()
        query = query.where(among(jobs.c.variant_id, variant_ids.values()))
        for instance, status, number in connection.execute(query):
            stored[status] += weights.get(instance, 0) * int(number)
    return stored


def list_experiments(store: Store) -> list[Experiment]:
    """The one launched last comes last."""
    query = select(experiments).order_by(experiments.c.launched_at, experiments.c.id)
    with store.reading() as connection:
        return [Experiment(*row) for row in connection.execute(query)]


def find_experiment(store: Store, name: str | None) -> Experiment:
    """By name; with None, the one launched last."""
    known = {experiment.name: experiment for experiment in list_experiments(store)}
    if not known:
        raise InputError(f"{store.name} holds no experiment yet; start one with tlp-exp launch")
    if name is not None and name not in known:
        raise InputError(unknown("experiment", name, known))
    return known[next(reversed(known)) if name is None else name]


def members(store: Store, experiment: Experiment) -> set[tuple[str, int]]:
    """Its instances and variants."""
    found: set[tuple[str, int]] = set()
    with store.reading() as connection:
        for column in (experiment_instances.c.instance_id, experiment_variants.c.variant_id):
            keys = connection.scalars(select(column).where(column.table.c.experiment_id == experiment.id))
            found |= {(column.name, key) for key in keys}
    return found


def unfinished_algorithms(store: Store, experiment: int) -> set[tuple[str, str]]:
    """The names and revisions of the algorithms whose jobs lack a result."""
    lacking = of_experiment(experiment, jobs.c.algorithm_id).where(jobs.c.status != "done")
    query = select(*algorithms.c["name", "revision"]).where(algorithms.c.id.in_(lacking))
    with store.reading() as connection:
        return {(name, revision) for name, revision in connection.execute(query)}


def cancel(store: Store, experiment: int) -> int:
    """Cancel its unfinished jobs, except those that another experiment needs, and return how many."""
    with store.writing(alone=True) as connection:
        connection.execute(experiments.update().where(experiments.c.id == experiment).values(cancelled=True))
        return _cancel_unwanted(connection)


def retry(store: Store, experiment: int, limits: Limits) -> int:
    """Make its failed and cancelled jobs pending, and return how many. All unfinished ones get the limits."""
    with store.writing(alone=True) as connection:
        connection.execute(experiments.update().where(experiments.c.id == experiment).values(cancelled=False))
        _set_limits(connection, experiment, limits, lift=False)
        return _revive(connection, experiment, ["failed", "cancelled"])


def _set_limits(connection: Connection, experiment: int, limits: Limits, *, lift: bool) -> None:
    """A limit that is not set stays as it is, unless `lift`."""
    changes = {name: value for name, value in limits._asdict().items() if lift or value is not None}
    if changes:
        differing = or_(*(jobs.c[name].is_distinct_from(value) for name, value in changes.items()))
        update_jobs(connection, (jobs.c.status != "done") & differing & within(experiment), changes)


def _revive(connection: Connection, experiment: int, statuses: list[str]) -> int:
    fresh = {"status": "pending", "losses": 0, "failure": None, "error": None, "finished_at": None}
    return update_jobs(connection, jobs.c.status.in_(statuses) & within(experiment), fresh)


def _cancel_unwanted(connection: Connection) -> int:
    unwanted = jobs.c.status.in_(["pending", "running"]) & ~wanted_by(~experiments.c.cancelled)
    return update_jobs(connection, unwanted, {"status": "cancelled", "claim": None, "lease_until": None})


def _set_members(connection: Connection, experiment: int, definition: Definition) -> None:
    instance_ids = catalog.add_instances(connection, definition.instances)
    variant_ids = catalog.add_variants(connection, definition.variants)
    named: list[dict[str, object]] = [
        {"instance_id": instance_ids[digest(instance)], "name": instance.name, "part_names": _part_names(instance)}
        for instance in definition.instances
    ]
    chosen: list[dict[str, object]] = [{"variant_id": variant_ids[variant.digest]} for variant in definition.variants]
    for table, rows in ((experiment_instances, named), (experiment_variants, chosen)):
        connection.execute(table.delete().where(table.c.experiment_id == experiment))
        placed = [{"experiment_id": experiment, "position": position, **row} for position, row in enumerate(rows)]
        connection.execute(table.insert(), placed)


def _part_names(instance: Instance) -> str | None:
    numbered = all(name == str(number) for number, name in enumerate(instance.part_names, 1))
    return None if numbered else json.dumps(instance.part_names)


def _add_jobs(connection: Connection, experiment: int, definition: Definition) -> None:
    """The database makes the rows itself. Jobs start in order of id, so the long ones get the low ids."""
    first = select(cast(literal(definition.seeds[0]), Integer).label("seed")).cte("seeds", recursive=True, nesting=True)
    seeds = first.union_all(select(first.c.seed + 1).where(first.c.seed < definition.seeds[-1]))
    values = {
        "variant_id": variants.c.id,
        "instance_id": instances.c.id,
        "seed": seeds.c.seed,
        "algorithm_id": variants.c.algorithm_id,
        "status": literal("pending"),
        "attempts": literal(0),
        "losses": literal(0),
        **{name: cast(literal(value), jobs.c[name].type) for name, value in definition.limits._asdict().items()},
    }
    named, chosen = experiment_instances.c, experiment_variants.c
    longest_first = variants.c.time_limit.is_(None).desc(), variants.c.time_limit.desc()
    query = (
        select(*values.values())
        .select_from(instances.join(variants, true()).join(seeds, true()))
        .where(
            instances.c.id.in_(select(named.instance_id).where(named.experiment_id == experiment)),
            variants.c.id.in_(select(chosen.variant_id).where(chosen.experiment_id == experiment)),
            ~exists().where(*(jobs.c[name] == values[name] for name in ("variant_id", "instance_id", "seed"))),
        )
        .order_by(*longest_first, instances.c.parts.desc(), instances.c.id, seeds.c.seed)
    )
    connection.execute(jobs.insert().from_select(list(values), query))


def _analyse(store: Store, connection: Connection, tables: str) -> None:
    """Postgres would plan for the tables as they were, until its background analysis came by."""
    if store.file is None:
        connection.exec_driver_sql(f"ANALYZE {tables}")
