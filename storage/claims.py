"""A job's life: claimed under a lease, then finished, handed back or lost."""

import json
import secrets
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from sqlalchemy import ColumnElement, Connection, Update, case, select, text, tuple_

from solvers.solving import Solution
from storage.schema import IS_RUNNING, Now, algorithms, jobs, results
from storage.scope import Query
from storage.statements import MAX_VALUES, among
from storage.store import Store

MAX_LOSSES = 3

FailureKind: TypeAlias = Literal["solver error", "timeout", "out of memory", "worker lost"]

_RELEASED = {"claim": None, "lease_until": None}
_IS_PENDING = jobs.c.status == "pending"
_IS_NOT_DONE = jobs.c.status != "done"
_NEVER_LOST = jobs.c.losses + 0 == 0


class Job(NamedTuple):
    id: int
    instance_id: int
    variant_id: int
    seed: int
    timeout: float | None
    memory_limit: int | None


class Failure(NamedTuple):
    """A job whose process was lost runs again, up to MAX_LOSSES times. Other failures are final."""

    kind: FailureKind
    error: str


@dataclass(frozen=True)
class Claim:
    """One worker process's hold on a batch of jobs."""

    worker: int
    lease_seconds: float
    token: int


def new_claim(worker: int, lease_seconds: float) -> Claim:
    return Claim(worker, lease_seconds, secrets.randbits(62))


def take(store: Store, claim: Claim, ids: Sequence[int], able: Collection[tuple[str, str]]) -> list[Job]:
    """Claim those of the jobs that are pending, and whose algorithm and revision the worker is `able` to run."""
    # `+ 0` keeps the planners to the primary key. A job that was lost once is claimed only by itself.
    free = among(jobs.c.id, ids) & _IS_PENDING
    free = free & _NEVER_LOST if len(ids) > 1 else free
    values = _held(claim) | {"attempts": jobs.c.attempts + 1}
    with store.writing() as connection:
        free = free & (jobs.c.algorithm_id + 0).in_(_algorithm_ids(connection, able))
        taken = _update_returning(connection, free, values, jobs.c[Job._fields])
        return sorted(Job(*row) for row in taken)


def renew(store: Store, claim: Claim, job: int) -> bool:
    """Extend the lease, unless the job is no longer ours. One that expired is taken back if nobody else has it."""
    ours = (jobs.c.claim == claim.token) | (jobs.c.status == "pending")
    with store.writing() as connection:
        return bool(update_jobs(connection, (jobs.c.id == job) & ours, _held(claim)))


def finish(
    store: Store, claim: Claim, outcomes: Mapping[int, Solution | Failure], unstarted: Sequence[int] = ()
) -> None:
    """Store outcomes, and hand back jobs. A result counts even if its lease is gone, unless another came first."""
    solved = {job: outcome for job, outcome in outcomes.items() if isinstance(outcome, Solution)}
    ours = jobs.c.claim == claim.token
    with store.writing() as connection:
        if solved:
            done = {"status": "done", "worker_id": claim.worker, "finished_at": Now(), "failure": None, "error": None}
            unsolved = among(jobs.c.id, solved) & _IS_NOT_DONE
            if first := _update_returning(connection, unsolved, done | _RELEASED, [jobs.c.id]):
                connection.execute(results.insert(), [_result_row(job, solved[job]) for (job,) in first])
        for job, outcome in outcomes.items():
            if isinstance(outcome, Failure):
                error = store.storable(outcome.error)
                values = _lost(error) if outcome.kind == "worker lost" else _failed(outcome.kind, error)
                connection.execute(jobs.update().where(jobs.c.id == job, ours).values(values))
        if unstarted:
            back = {"status": "pending", "attempts": jobs.c.attempts - 1, "worker_id": None}
            update_jobs(connection, among(jobs.c.id, unstarted) & ours, back | _RELEASED)


def requeue_expired(store: Store) -> int:
    """Treat the jobs whose lease has run out as lost, and return how many."""
    expired = (jobs.c.lease_until < Now()) & text(IS_RUNNING)
    with store.reading() as connection:  # almost always there are none, and no need for the write lock
        if connection.scalar(select(jobs.c.id).where(expired).limit(1)) is None:
            return 0
    with store.writing() as connection:
        return connection.execute(_update(expired, _lost("its worker stopped responding"), wait=False)).rowcount


def update_jobs(connection: Connection, condition: ColumnElement[bool], values: Mapping[str, object]) -> int:
    return connection.execute(_update(condition, values)).rowcount


def _algorithm_ids(connection: Connection, able: Collection[tuple[str, str]]) -> Query:
    names = [name + revision for name, revision in able]
    if 2 * len(able) <= MAX_VALUES and all(map(str.isascii, names)):
        known: ColumnElement[bool] = tuple_(algorithms.c.name, algorithms.c.revision).in_(list(able))
    else:  # too many for one statement, or perhaps not in the database's encoding
        rows = connection.execute(select(algorithms))
        known = among(algorithms.c.id, [row.id for row in rows if (row.name, row.revision) in able])
    return select(algorithms.c.id).where(known)


def _update_returning(
    connection: Connection,
    condition: ColumnElement[bool],
    values: Mapping[str, object],
    columns: Iterable[ColumnElement[Any]],
) -> Sequence[Sequence[Any]]:
    """The `columns` of the updated jobs: the id first, and none that the update changes."""
    if connection.dialect.name == "postgresql":
        return connection.execute(_update(condition, values).returning(*columns)).all()
    # The transaction has the whole file to itself, so nothing changes between these statements.
    rows = connection.execute(select(*columns).where(condition)).all()
    if rows:
        found = among(jobs.c.id, [row[0] for row in rows])
        connection.execute(jobs.update().where(found).values(dict(values)))
    return rows


def _update(condition: ColumnElement[bool], values: Mapping[str, object], *, wait: bool = True) -> Update:
    """Postgres locks the rows in order of id, so that two such statements cannot deadlock."""
    locked = (
        select(jobs.c.id).where(condition).order_by(jobs.c.id).with_for_update(key_share=True, skip_locked=not wait)
    )
    return jobs.update().where(jobs.c.id.in_(locked.correlate(None))).values(dict(values))


def _held(claim: Claim) -> dict[str, object]:
    lease = Now() + claim.lease_seconds
    return {"status": "running", "worker_id": claim.worker, "claim": claim.token, "lease_until": lease}


def _failed(kind: FailureKind, error: str) -> dict[str, object]:
    return {"status": "failed", "failure": kind, "error": error, "finished_at": Now(), **_RELEASED}


def _lost(error: str) -> dict[str, object]:
    last = jobs.c.losses >= MAX_LOSSES - 1
    failed = _failed("worker lost", f"lost {MAX_LOSSES} times; the last time {error}")
    values = {name: case((last, failed[name])) for name in ("failure", "error", "finished_at")}
    return {"status": case((last, "failed"), else_="pending"), "losses": jobs.c.losses + 1, **values, **_RELEASED}


def _result_row(job: int, solution: Solution) -> dict[str, object]:
    return {
        "job_id": job,
        "sequence": " ".join([str(part + 1) for part in solution.sequence]),
        "setups": solution.setups,
        "switches": solution.switches,
        "optimal": solution.optimal,
        "cpu_seconds": solution.cpu_seconds,
        "wall_seconds": solution.wall_seconds,
        "evaluations": solution.evaluations,
        "improvements": json.dumps(solution.improvements, separators=(",", ":")) if solution.improvements else None,
    }
