"""Experiments: submit one with its jobs, find it, cancel it, retry it."""

import json
from typing import NamedTuple

from sqlalchemy import Connection, or_, select

from solvers.errors import InputError, unknown
from storage.claims import update_jobs
from storage.definition import Definition, Limits, add_jobs, set_members
from storage.schema import (
    Now,
    algorithms,
    experiment_instances,
    experiment_variants,
    experiments,
    jobs,
)
from storage.scope import of_experiment, wanted_by, within
from storage.statements import analyse
from storage.store import Store

_MEMBER_TABLES = "experiments, experiment_instances, experiment_variants, instances, variants"
_FRESH = {"status": "pending", "losses": 0, "failure": None, "error": None, "finished_at": None}
_CANCELLED = {"status": "cancelled", "claim": None, "lease_until": None}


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
    imported_at: float | None


def submit(store: Store, definition: Definition) -> Experiment:
    """Store an experiment and the jobs that the store lacks.

    It replaces one of the same name, whose results stay.
    """
    named = experiments.c.name == definition.name
    values = {
        "grid": definition.grid,
        "command": definition.command,
        "user_code": json.dumps(list(definition.user_code)),
        "first_seed": definition.seeds[0],
        "last_seed": definition.seeds[-1],
        "cancelled": False,
        "launched_at": Now(),
    }
    with store.writing(alone=True) as connection:
        earlier_grid = connection.scalar(select(experiments.c.grid).where(named))
        is_new = earlier_grid is None
        if is_new:
            connection.execute(experiments.insert().values(name=definition.name, **values))
        else:
            connection.execute(experiments.update().where(named).values(values))
        experiment = Experiment._make(connection.execute(select(experiments).where(named)).one())
        set_members(connection, experiment.id, definition)
        analyse(connection, _MEMBER_TABLES)
        _revive(connection, experiment.id, ["cancelled"])
        # Re-attaching keeps the limits that `retry` gave.
        if earlier_grid is None or not definition.has_grid(earlier_grid):
            _set_limits(connection, experiment.id, definition.limits, lift=not is_new)
        if not is_new:
            _cancel_unwanted(connection)
        add_jobs(connection, experiment.id, definition)
        analyse(connection, "jobs")
    return experiment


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
            listed = select(column).where(column.table.c.experiment_id == experiment.id)
            found |= {(column.name, key) for key in connection.scalars(listed)}
    return found


def unfinished_algorithms(store: Store, experiment: int) -> set[tuple[str, str]]:
    """The names and revisions of the algorithms whose jobs lack a result."""
    lacking = of_experiment(experiment, jobs.c.algorithm_id).where(jobs.c.status != "done")
    query = select(*algorithms.c["name", "revision"]).where(algorithms.c.id.in_(lacking))
    with store.reading() as connection:
        return {(name, revision) for name, revision in connection.execute(query)}


def cancel(store: Store, experiment: int) -> int:
    """Cancel its unfinished jobs, except those that another experiment needs. Returns how many."""
    with store.writing(alone=True) as connection:
        _mark(connection, experiment, cancelled=True)
        return _cancel_unwanted(connection)


def retry(store: Store, experiment: int, limits: Limits) -> int:
    """Make its failed and cancelled jobs pending, and return how many.

    All its unfinished jobs get the limits.
    """
    with store.writing(alone=True) as connection:
        _mark(connection, experiment, cancelled=False)
        _set_limits(connection, experiment, limits, lift=False)
        return _revive(connection, experiment, ["failed", "cancelled"])


def _mark(connection: Connection, experiment: int, *, cancelled: bool) -> None:
    marking = experiments.update().values(cancelled=cancelled)
    connection.execute(marking.where(experiments.c.id == experiment))


def _set_limits(connection: Connection, experiment: int, limits: Limits, *, lift: bool) -> None:
    """A limit that is not set stays as it is, unless `lift`."""
    changes = {name: value for name, value in limits._asdict().items() if lift or value is not None}
    if changes:
        differing = or_(*(jobs.c[name].is_distinct_from(value) for name, value in changes.items()))
        update_jobs(connection, (jobs.c.status != "done") & differing & within(experiment), changes)


def _revive(connection: Connection, experiment: int, statuses: list[str]) -> int:
    return update_jobs(connection, jobs.c.status.in_(statuses) & within(experiment), _FRESH)


def _cancel_unwanted(connection: Connection) -> int:
    unwanted = jobs.c.status.in_(["pending", "running"]) & ~wanted_by(~experiments.c.cancelled)
    return update_jobs(connection, unwanted, _CANCELLED)
