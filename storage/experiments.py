"""Experiments: submit one with its jobs; find, cancel, retry, rename or delete it."""

import json
from collections.abc import Mapping
from typing import NamedTuple

from sqlalchemy import Connection, func, or_, select, true

from solvers.algorithms.registry import BUILT_IN
from solvers.errors import InputError, unknown
from solvers.model.variant import Variant
from storage.catalog import VARIANT_COLUMNS, threads_by_variant
from storage.claims import FRESH, Condition, ended, update_jobs
from storage.definition import Definition, Limits, add_jobs, set_members
from storage.mistimed import is_mistimed
from storage.reruns import Reopened, reopen
from storage.schema import (
    HAS_RESULT,
    Now,
    algorithms,
    experiment_instances,
    experiment_variants,
    experiments,
    jobs,
    results,
    variants,
)
from storage.scope import of_experiment, wanted_by, within
from storage.statements import among, analyse
from storage.store import Store

_MEMBER_TABLES = "experiments, experiment_instances, experiment_variants, instances, variants"
_ACTIVE = ("pending", "running")
_CANCELLED = ended("cancelled")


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
    reopened_at: float | None = None

    @property
    def seeds(self) -> range:
        return range(self.first_seed, self.last_seed + 1)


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
        "imported_at": None,
    }
    with store.writing(alone=True) as connection:
        earlier = connection.execute(select(experiments).where(named)).first()
        is_new = earlier is None
        if is_new:
            connection.execute(experiments.insert().values(name=definition.name, **values))
        else:
            connection.execute(experiments.update().where(named).values(values))
        experiment = Experiment._make(connection.execute(select(experiments).where(named)).one())
        set_members(connection, experiment.id, definition)
        analyse(connection, _MEMBER_TABLES)
        update_jobs(connection, (jobs.c.status == "cancelled") & within(experiment.id), FRESH)
        # Re-attaching keeps the limits that `retry` gave. An import brings none.
        if earlier is None or earlier.imported_at or not definition.has_grid(earlier.grid):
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


def current(store: Store, experiment: Experiment) -> Experiment | None:
    """As it is now, perhaps under another name. None if it has been deleted."""
    return next((each for each in list_experiments(store) if each.id == experiment.id), None)


def members(store: Store, experiment: Experiment) -> list[tuple[str, int]]:
    """Its instances and variants, in its order."""
    found: list[tuple[str, int]] = []
    with store.reading() as connection:
        for column in (experiment_instances.c.instance_id, experiment_variants.c.variant_id):
            listed = select(column).where(column.table.c.experiment_id == experiment.id)
            keys = connection.scalars(listed.order_by(column.table.c.position))
            found += [(column.name, key) for key in keys]
    return found


def most_threads(store: Store, experiment: int) -> int:
    """Of any of its jobs that is still to run."""
    with store.reading() as connection:
        threads = threads_by_variant(connection)
        if not threads:
            return 1
        left = of_experiment(experiment, jobs.c.variant_id).where(jobs.c.status.in_(_ACTIVE))
        query = left.where(among(jobs.c.variant_id, threads)).distinct()
        return max((threads[variant] for variant in connection.scalars(query)), default=1)


def unfinished_algorithms(
    store: Store, experiment: int, *, mistimed: bool = False
) -> set[tuple[str, str]]:
    """The names and revisions of the algorithms whose jobs would be left to run after `retry`.

    With `mistimed`, after `reopen_mistimed` too.
    """
    with store.reading() as connection:
        left = jobs.c.status.in_(_ACTIVE) | _retriable(connection, experiment)
        if mistimed:
            left |= is_mistimed(connection) & _trusted(connection, experiment)
        lacking = of_experiment(experiment, jobs.c.algorithm_id).where(left)
        query = select(*algorithms.c["name", "revision"]).where(algorithms.c.id.in_(lacking))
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
        retriable = _retriable(connection, experiment) & within(experiment)
        return update_jobs(connection, retriable, FRESH)


def reopen_mistimed(store: Store, experiment: int, best_known: Mapping[str, int]) -> Reopened:
    """Make the jobs pending whose run was starved or overran. Their results stand meanwhile."""
    with store.writing(alone=True) as connection:
        _mark(connection, experiment, cancelled=False)
        mistimed = is_mistimed(connection) & _trusted(connection, experiment)
        return reopen(connection, experiment, mistimed, best_known)


def rename(store: Store, experiment: int, name: str) -> None:
    with store.writing(alone=True) as connection:
        holder = connection.scalar(select(experiments.c.id).where(experiments.c.name == name))
        if holder not in (None, experiment):
            raise InputError(f'there is an experiment "{name}" already; choose another name')
        renaming = experiments.update().values(name=name).where(experiments.c.id == experiment)
        if not connection.execute(renaming).rowcount:
            raise InputError("the experiment has just been deleted")


def count_own_results(store: Store, experiment: int) -> int:
    """Those that no other experiment has."""
    query = select(func.count()).select_from(jobs).where(HAS_RESULT)
    with store.reading() as connection:
        return connection.execute(query.where(_only_in(experiment))).scalar_one()


def delete(store: Store, experiment: int) -> int:
    """Remove it with the jobs that no other experiment has, and return how many results went.

    Its instances and variants stay, for a worker that has just claimed a job loads them next. That
    worker's result then finds no job, since an id is never used again.
    """
    own = _only_in(experiment)
    with store.writing(alone=True) as connection:
        # This locks them, so that no worker adds a result between the two deletions.
        update_jobs(connection, (jobs.c.status != "done") & own, _CANCELLED)
        own_results = results.delete().where(results.c.job_id.in_(select(jobs.c.id).where(own)))
        deleted = connection.execute(own_results).rowcount
        connection.execute(jobs.delete().where(own))
        for table in (experiment_instances, experiment_variants):
            connection.execute(table.delete().where(table.c.experiment_id == experiment))
        connection.execute(experiments.delete().where(experiments.c.id == experiment))
        _cancel_unwanted(connection)
    return deleted


def _only_in(experiment: int) -> Condition:
    return within(experiment) & ~wanted_by(experiments.c.id != experiment)


def _retriable(connection: Connection, experiment: int) -> Condition:
    return jobs.c.status.in_(["failed", "cancelled"]) & _trusted(connection, experiment)


def _trusted(connection: Connection, experiment: int) -> Condition:
    """The jobs that may run again. Of an imported experiment, only those of built-in algorithms.

    Even code that a worker allows must not be run with parameters that a stranger chose.
    """
    trusted: Condition = true()
    if connection.scalar(select(experiments.c.imported_at).where(experiments.c.id == experiment)):
        listed = experiment_variants.join(variants).join(algorithms)
        query = select(variants.c.id, *VARIANT_COLUMNS).select_from(listed)
        rows = connection.execute(query.where(experiment_variants.c.experiment_id == experiment))
        built_in = [key for key, *fields in rows if _is_built_in(Variant(*fields))]
        trusted = among(jobs.c.variant_id, built_in)
    return trusted


def _is_built_in(variant: Variant) -> bool:
    """Whether a launch of this release could have made it."""
    settings = variant.distance, variant.arguments, variant.time_limit
    try:
        return BUILT_IN[variant.algorithm].variant(*settings) == variant
    except (KeyError, InputError):
        return False


def _mark(connection: Connection, experiment: int, *, cancelled: bool) -> None:
    marking = experiments.update().values(cancelled=cancelled)
    connection.execute(marking.where(experiments.c.id == experiment))


def _set_limits(connection: Connection, experiment: int, limits: Limits, *, lift: bool) -> None:
    """A limit that is not set stays as it is, unless `lift`."""
    changes = {name: value for name, value in limits._asdict().items() if lift or value is not None}
    if changes:
        differing = or_(*(jobs.c[name].is_distinct_from(value) for name, value in changes.items()))
        update_jobs(connection, (jobs.c.status != "done") & differing & within(experiment), changes)


def _cancel_unwanted(connection: Connection) -> int:
    unwanted = jobs.c.status.in_(_ACTIVE) & ~wanted_by(~experiments.c.cancelled)
    return update_jobs(connection, unwanted, _CANCELLED)
