"""A job's life: claimed under a lease, then finished, handed back or lost."""

import secrets
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, NamedTuple, TypeAlias

from sqlalchemy import ColumnElement, Connection, Update, bindparam, case, select, text, tuple_

from solvers.model.solution import Result
from storage.result_rows import result_row
from storage.schema import HAS_RESULT, IS_RUNNING, RESULT_WORKER, Now, algorithms, jobs, results
from storage.scope import IS_SHORT_ENOUGH
from storage.statements import MAX_VALUES, among, among_given, insert_rows
from storage.store import Store

MAX_LOSSES = 3

FailureKind: TypeAlias = Literal["solver error", "timeout", "out of memory", "worker lost"]

Revisions: TypeAlias = Collection[tuple[str, str]]  # algorithms' names, each with a revision
Condition: TypeAlias = ColumnElement[bool]
Values: TypeAlias = Mapping[str, object]

FRESH = {"status": "pending", "losses": 0, "failure": None, "error": None, "finished_at": None}

_TOKEN_BITS = 62  # it must fit a signed 64-bit column
_RELEASED = {"claim": None, "lease_until": None}
_HANDED_BACK = {
    "status": "pending",
    "attempts": jobs.c.attempts - 1,
    "worker_id": None,
    **_RELEASED,
}
_DROPPING_OLD_RESULTS = results.delete().where(among_given(results.c.job_id, "ids"))
_HELD = {
    "status": "running",
    "worker_id": bindparam("worker"),
    "claim": bindparam("token"),
    "lease_until": Now() + bindparam("lease_seconds"),
}


class Job(NamedTuple):
    id: int
    instance_id: int
    variant_id: int
    seed: int
    timeout: float | None
    memory_limit: int | None


class Failure(NamedTuple):
    """A job whose process was lost runs up to MAX_LOSSES times. Other failures are final."""

    kind: FailureKind
    error: str


@dataclass(frozen=True)
class Claim:
    """One worker process's hold on a batch of jobs."""

    worker: int
    lease_seconds: float
    token: int


def new_claim(worker: int, lease_seconds: float) -> Claim:
    return Claim(worker, lease_seconds, secrets.randbits(_TOKEN_BITS))


def take(
    store: Store, claim: Claim, ids: Sequence[int], able: Revisions, longest: float | None = None
) -> list[Job]:
    """Claim those of the jobs that are pending, and whose algorithm the worker is `able` to run.

    With `longest`, only those whose time limit, if they have one, is at most so many seconds.
    """
    taking = _taking(is_batch=len(ids) > 1, is_limited=longest is not None)
    with store.writing() as connection:
        given = {"ids": list(ids), **_holder(claim), **_abilities(connection, able)}
        if longest is not None:
            given["longest"] = longest
        return sorted(Job(*row) for row in taking.run(connection, given))


def renew(store: Store, claim: Claim, job: int) -> bool:
    """Extend the lease, unless the job is no longer ours. One that nobody holds is taken back."""
    ours = (jobs.c.claim == claim.token) | (jobs.c.status == "pending")
    renewing = _update((jobs.c.id == job) & ours, _HELD)
    with store.writing() as connection:
        return bool(connection.execute(renewing, _holder(claim)).rowcount)


def finish(
    store: Store,
    claim: Claim,
    outcomes: Mapping[int, Result | Failure],
    unstarted: Sequence[int] = (),
) -> None:
    """Store outcomes, and hand back the unstarted jobs.

    A result counts even if its lease is gone, unless another came first. Only the claim that holds
    a job may fail it or hand it back.
    """
    solved = {job: outcome for job, outcome in outcomes.items() if isinstance(outcome, Result)}
    failed = {job: outcome for job, outcome in outcomes.items() if isinstance(outcome, Failure)}
    ours = jobs.c.claim == claim.token
    with store.writing() as connection:
        if solved:
            _add_results(connection, claim, solved)
        for job, failure in failed.items():
            error = store.storable(failure.error)
            values = _lost(error) if failure.kind == "worker lost" else _failed(failure.kind, error)
            connection.execute(jobs.update().where(jobs.c.id == job, ours).values(values))
        if unstarted:
            update_jobs(connection, among(jobs.c.id, unstarted) & ours, _HANDED_BACK)


def requeue_expired(store: Store) -> int:
    """Treat the jobs whose lease has run out as lost, and return how many."""
    expired = (jobs.c.lease_until < Now()) & text(IS_RUNNING)
    with store.reading() as connection:  # there are seldom any, and this needs no write lock
        if connection.scalar(select(jobs.c.id).where(expired).limit(1)) is None:
            return 0
    losing = _update(expired, _lost("its worker stopped responding"), wait=False)
    with store.writing() as connection:
        return connection.execute(losing).rowcount


def update_jobs(connection: Connection, condition: Condition, values: Values) -> int:
    return connection.execute(_update(condition, values)).rowcount


def ended(status: str) -> dict[str, object]:
    """For a job that fails or is cancelled. One that was being run again is done as before."""
    kept = case((HAS_RESULT, "done"), else_=status)
    return {"status": kept, "worker_id": RESULT_WORKER, **_RELEASED}


def _add_results(connection: Connection, claim: Claim, solved: Mapping[int, Result]) -> None:
    first = _finishing().run(connection, {"ids": list(solved), "worker": claim.worker})
    if first:
        connection.execute(_DROPPING_OLD_RESULTS, {"ids": [job for (job,) in first]})
        insert_rows(connection, results, [result_row(job, solved[job]) for (job,) in first])


class _ReportedUpdate:
    """An update of jobs that returns `columns`: the id first, and none that it changes.

    Each is built once, because building a statement takes longer than running it.
    """

    def __init__(
        self, condition: Condition, values: Values, columns: Sequence[ColumnElement[Any]]
    ) -> None:
        self._in_one_step = _update(condition, values).returning(*columns)
        self._finding = select(*columns).where(condition)
        self._changing = jobs.update().where(among_given(jobs.c.id, "found")).values(dict(values))

    def run(self, connection: Connection, given: Values) -> Sequence[Sequence[Any]]:
        if connection.dialect.name == "postgresql":
            return connection.execute(self._in_one_step, given).all()
        # The transaction is the file's only writer, so nothing changes between these statements.
        rows = connection.execute(self._finding, given).all()
        if rows:
            connection.execute(self._changing, {**given, "found": [row[0] for row in rows]})
        return rows


@cache
def _taking(is_batch: bool, is_limited: bool) -> _ReportedUpdate:
    by_name = tuple_(algorithms.c.name, algorithms.c.revision).in_(bindparam("able_names"))
    allowed = select(algorithms.c.id).where(by_name | among_given(algorithms.c.id, "able_ids"))
    # `+ 0` keeps the planners to the primary key.
    free = among_given(jobs.c.id, "ids") & (jobs.c.status == "pending")
    free &= (jobs.c.algorithm_id + 0).in_(allowed)
    if is_batch:  # a job that was lost once is claimed only by itself
        free &= jobs.c.losses + 0 == 0
    if is_limited:
        free &= IS_SHORT_ENOUGH
    values = _HELD | {"attempts": jobs.c.attempts + 1, "claimed_at": Now()}
    return _ReportedUpdate(free, values, list(jobs.c[Job._fields]))


@cache
def _finishing() -> _ReportedUpdate:
    unsolved = among_given(jobs.c.id, "ids") & (jobs.c.status != "done")
    done = {"status": "done", "worker_id": bindparam("worker"), "finished_at": Now()}
    no_failure = {"failure": None, "error": None}
    return _ReportedUpdate(unsolved, done | no_failure | _RELEASED, [jobs.c.id])


def _abilities(connection: Connection, able: Revisions) -> dict[str, object]:
    """Names save a query, but there may be too many, or some outside the database's encoding."""
    is_ascii = all(name.isascii() and revision.isascii() for name, revision in able)
    if is_ascii and 2 * len(able) <= MAX_VALUES:
        return {"able_names": list(able), "able_ids": []}
    rows = connection.execute(select(algorithms))
    ids = [row.id for row in rows if (row.name, row.revision) in able]
    return {"able_names": [], "able_ids": ids}


def _update(condition: Condition, values: Values, *, wait: bool = True) -> Update:
    """Postgres locks the rows in order of id, so that two such statements cannot deadlock."""
    in_order = select(jobs.c.id).where(condition).order_by(jobs.c.id)
    locked = in_order.with_for_update(key_share=True, skip_locked=not wait)
    return jobs.update().where(jobs.c.id.in_(locked.correlate(None))).values(dict(values))


def _holder(claim: Claim) -> dict[str, object]:
    """The parameters of _HELD."""
    return {"worker": claim.worker, "token": claim.token, "lease_seconds": claim.lease_seconds}


def _failed(kind: FailureKind, error: str) -> dict[str, object]:
    return {**ended("failed"), "failure": kind, "error": error, "finished_at": Now()}


def _lost(error: str) -> dict[str, object]:
    """Pending again; or failed, if this is its last chance."""
    is_last = jobs.c.losses >= MAX_LOSSES - 1
    return {
        "status": case((is_last, ended("failed")["status"]), else_="pending"),
        "worker_id": RESULT_WORKER,
        "failure": case((is_last, "worker lost")),
        "error": case((is_last, f"lost {MAX_LOSSES} times; the last time {error}")),
        "finished_at": case((is_last, Now())),
        "losses": jobs.c.losses + 1,
        **_RELEASED,
    }
