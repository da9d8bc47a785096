"""Add checked experiments to our store, all in one transaction."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import Connection, Join, Table, and_, case, exists, func, literal, select
from sqlalchemy.dialects import postgresql, sqlite

from solvers.errors import InputError
from solvers.model.instance import digest
from storage import catalog
from storage.claims import Condition
from storage.definition import Definition, set_members
from storage.schema import (
    COST,
    HAS_RESULT,
    Now,
    experiment_instances,
    experiment_variants,
    experiments,
    instances,
    jobs,
    results,
    variants,
    workers,
)
from storage.statements import analyse, insert_row
from storage.store import Store
from storage.transfer.fields import JOB_FIELDS, RESULT_FIELDS, WORKER_FIELDS
from storage.transfer.staging import Spool, instance_ids, staged, variant_ids, worker_ids

_NEVER_ALIVE = {"slots": 0, "algorithms": "[]", "started_at": 0, "alive_until": 0}
_JOB_KEY = ("variant_id", "instance_id", "seed")
_SET_BY_A_RESULT = ("status", "attempts", "failure", "error", "worker_id")
_CLEARED_BY_A_RESULT = ("claim", "lease_until", "finished_at")

_THEIRS_IS_DONE = staged.c.status == "done"
_SAME_JOB = and_(
    jobs.c.variant_id == variant_ids.c.id,
    jobs.c.instance_id == instance_ids.c.id,
    jobs.c.seed == staged.c.seed,
)


class Arrival(NamedTuple):
    definition: Definition
    launched_at: float
    jobs: range  # their numbers in the spool


class Merged(NamedTuple):
    """What became of one experiment's results."""

    name: str
    added: int
    kept: int  # the store had a result for the job already
    other_counts: int  # of those kept, where theirs has another count
    other_sequences: int  # and where it has the same count by another sequence


def check_name(store: Store, definition: Definition) -> None:
    """Refuse early what `merge` would refuse."""
    with store.reading() as connection:
        _is_stored(connection, definition)


def merge(store: Store, arrivals: Sequence[Arrival], spool: Spool) -> list[Merged]:
    merged = []
    with store.writing(alone=True, prepare=partial(spool.stage, store)) as connection:
        _set_ids(connection, worker_ids, _add_workers(store, connection, list(spool.workers)))
        for arrival in arrivals:
            if not _is_stored(connection, arrival.definition):
                _add_experiment(connection, arrival)
            merged.append(_merge_jobs(connection, arrival))
    return merged


def _is_stored(connection: Connection, definition: Definition) -> bool:
    """Grids are the same if their jobs are, wherever each user keeps the files."""
    named = select(experiments).where(experiments.c.name == definition.name)
    ours = connection.execute(named).first()
    if ours is None:
        return False

    def digests(table: Table, listing: Table) -> Counter[str]:
        query = select(table.c.digest).join(listing).where(listing.c.experiment_id == ours.id)
        return Counter(connection.scalars(query))

    their_instances = Counter(map(digest, definition.instances))
    their_variants = Counter(variant.digest for variant in definition.variants)
    our_instances = digests(instances, experiment_instances)
    our_variants = digests(variants, experiment_variants)
    agreement = {
        "instances": our_instances == their_instances,
        "algorithms, settings or revisions": our_variants == their_variants,
        "seeds": range(ours.first_seed, ours.last_seed + 1) == definition.seeds,
    }
    if differing := [what for what, agrees in agreement.items() if not agrees]:
        raise InputError(
            f'the name "{definition.name}" is in use for another grid, with other {differing[0]}; '
            "import this one under another name with --name"
        )
    return True


def _add_experiment(connection: Connection, arrival: Arrival) -> None:
    definition = arrival.definition
    adding = experiments.insert().values(
        name=definition.name,
        grid=definition.grid,
        command=definition.command,
        user_code="[]",
        first_seed=definition.seeds[0],
        last_seed=definition.seeds[-1],
        cancelled=True,  # or it would keep alive the jobs that it shares with one of ours
        launched_at=min(arrival.launched_at, connection.execute(select(Now())).scalar_one()),
        imported_at=Now(),
    )
    set_members(connection, insert_row(connection, adding), definition)


def _add_workers(store: Store, connection: Connection, given: list[tuple[str, ...]]) -> list[int]:
    """The id of each. A machine that the store knows is not added again."""
    rows = connection.execute(select(workers.c.id, *workers.c[WORKER_FIELDS]))
    known = {tuple(machine): key for key, *machine in rows}
    machines = [tuple(map(store.storable, machine)) for machine in given]
    for machine in machines:
        if machine not in known:
            values = dict(zip(WORKER_FIELDS, machine, strict=True)) | _NEVER_ALIVE
            known[machine] = insert_row(connection, workers.insert().values(values))
    return [known[machine] for machine in machines]


def _set_ids(connection: Connection, table: Table, ids: Sequence[int]) -> None:
    connection.execute(table.delete())
    if ids:
        rows = [{"number": number, "id": key} for number, key in enumerate(ids)]
        connection.execute(table.insert(), rows)
        analyse(connection, table.name)


def _merge_jobs(connection: Connection, arrival: Arrival) -> Merged:
    definition = arrival.definition
    for table, id_table, digests in (
        (instances, instance_ids, [digest(instance) for instance in definition.instances]),
        (variants, variant_ids, [variant.digest for variant in definition.variants]),
    ):
        ids = catalog.find_ids(connection, table, digests)
        _set_ids(connection, id_table, [ids[key] for key in digests])
    chosen = staged.c.number.between(arrival.jobs.start, arrival.jobs.stop - 1)
    _add_jobs(connection, chosen)
    analyse(connection, "jobs, experiments, experiment_instances, experiment_variants")
    # Each job that they have done is now done here too, so no worker changes what follows.
    kept, other_counts, other_sequences = _compare(connection, chosen)
    added = _add_results(connection, chosen)
    return Merged(definition.name, added, kept, other_counts, other_sequences)


def _their_jobs() -> Join:
    with_instances = staged.join(instance_ids, instance_ids.c.number == staged.c.instance)
    return with_instances.join(variant_ids, variant_ids.c.number == staged.c.variant)


def _add_jobs(connection: Connection, chosen: Condition) -> None:
    """Add those that we lack. One of ours that has no result is done if theirs is."""
    algorithm = select(variants.c.algorithm_id).where(variants.c.id == variant_ids.c.id)
    worker = select(worker_ids.c.id).where(worker_ids.c.number == staged.c.worker)
    values: dict[str, Any] = {
        "variant_id": variant_ids.c.id,
        "instance_id": instance_ids.c.id,
        "algorithm_id": algorithm.scalar_subquery(),
        "worker_id": worker.scalar_subquery(),
        "losses": literal(0),
        **{name: staged.c[name] for name in JOB_FIELDS},
    }
    query = (
        select(*values.values())
        .select_from(_their_jobs().outerjoin(jobs, _SAME_JOB))
        .where(chosen, jobs.c.id.is_(None) | (_THEIRS_IS_DONE & ~HAS_RESULT))
    )
    adding: Any
    if connection.dialect.name == "postgresql":
        # Rows are locked in order of id, as workers lock them.
        in_order = query.order_by(jobs.c.id, staged.c.number)
        adding = postgresql.insert(jobs).from_select(list(values), in_order)
    else:
        adding = sqlite.insert(jobs).from_select(list(values), query)
    changes = {name: adding.excluded[name] for name in _SET_BY_A_RESULT}
    changes |= dict.fromkeys(_CLEARED_BY_A_RESULT)
    still_open = jobs.c.status != "done"  # a worker may have finished it since the query began
    adding = adding.on_conflict_do_update(index_elements=_JOB_KEY, set_=changes, where=still_open)
    connection.execute(adding)


def _compare(connection: Connection, chosen: Condition) -> tuple[int, int, int]:
    """The results that both have; those with another count; those with only another sequence."""
    their_cost = func.coalesce(staged.c.cost, staged.c.switches)
    same_count = (results.c.switches == staged.c.switches) & (their_cost == COST)
    other_sequence = func.coalesce(results.c.sequence, "") != func.coalesce(staged.c.sequence, "")
    query = select(
        func.count(),
        func.count(case((~same_count, 1))),
        func.count(case((same_count & other_sequence, 1))),
    )
    both = _their_jobs().join(jobs, _SAME_JOB).join(results, results.c.job_id == jobs.c.id)
    row = connection.execute(query.select_from(both).where(chosen, _THEIRS_IS_DONE)).one()
    return row[0], row[1], row[2]


def _add_results(connection: Connection, chosen: Condition) -> int:
    query = (
        select(jobs.c.id, *staged.c[RESULT_FIELDS])
        .select_from(_their_jobs().join(jobs, _SAME_JOB))
        .where(chosen, _THEIRS_IS_DONE, ~exists().where(results.c.job_id == jobs.c.id))
    )
    adding = results.insert().from_select(["job_id", *RESULT_FIELDS], query)
    return connection.execute(adding, execution_options={"preserve_rowcount": True}).rowcount
