"""A job's life: claimed under a lease, then finished, handed back or lost."""

import json
import secrets
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, NamedTuple, TypeAlias

from sqlalchemy import ColumnElement, Connection, Update, bindparam, case, select, text, tuple_

from solvers.model.solution import Solution
from storage.schema import IS_RUNNING, Now, algorithms, jobs, results
from storage.statements import MAX_VALUES, among, id_list
from storage.store import Store

MAX_LOSSES = 3

FailureKind: TypeAlias = Literal["solver error", "timeout", "out of memory", "worker lost"]

_RELEASED = {"claim": None, "lease_until": None}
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
    with store.writing() as connection:
        given = {"ids": list(ids), **_holder(claim), **_abilities(connection, able)}
        return sorted(Job(*row) for row in _taking(len(ids) > 1).run(connection, given))


def renew(store: Store, claim: Claim, job: int) -> bool:
    """Extend the lease, unless the job is no longer ours. One that expired is taken back if nobody else has it."""
    ours = (jobs.c.claim == claim.token) | (jobs.c.status == "pending")
    with store.writing() as connection:
        renewing = _update((jobs.c.id == job) & ours, _HELD)
        return bool(connection.execute(renewing, _holder(claim)).rowcount)


def finish(
    store: Store, claim: Claim, outcomes: Mapping[int, Solution | Failure], unstarted: Sequence[int] = ()
) -> None:
    """Store outcomes, and hand back jobs. A result counts even if its lease is gone, unless another came first."""
    solved = {job: outcome for job, outcome in outcomes.items() if isinstance(outcome, Solution)}
    ours = jobs.c.claim == claim.token
    with store.writing() as connection:
        given = {"ids": list(solved), "worker": claim.worker}
        if solved and (first := _finishing().run(connection, given)):
            rows = [_result_row(job, solved[job]) for (job,) in first]
            connection.execute(results.insert(), rows)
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


class _ReportedUpdate:
    """An update of jobs that returns `columns`: the id first, and none that it changes.

    Each is built once, because building a statement takes longer than running it.
    """

    def __init__(
        self,
        condition: ColumnElement[bool],
        values: Mapping[str, object],
        columns: Sequence[ColumnElement[Any]],
    ) -> None:
        self._in_one_step = _update(condition, values).returning(*columns)
        self._finding = select(*columns).where(condition)
        self._changing = jobs.update().where(jobs.c.id.in_(id_list("found"))).values(dict(values))

    def run(self, connection: Connection, given: Mapping[str, object]) -> Sequence[Sequence[Any]]:
        if connection.dialect.name == "postgresql":
            return connection.execute(self._in_one_step, given).all()
        # The transaction is the file's only writer, so nothing changes between these statements.
        rows = connection.execute(self._finding, given).all()
        if rows:
            connection.execute(self._changing, {**given, "found": [row[0] for row in rows]})
        return rows


@cache
def _taking(is_batch: bool) -> _ReportedUpdate:
    by_name = tuple_(algorithms.c.name, algorithms.c.revision).in_(bindparam("able_names"))
    allowed = select(algorithms.c.id).where(by_name | algorithms.c.id.in_(id_list("able_ids")))
    # `+ 0` keeps the planners to the primary key.
    free = jobs.c.id.in_(id_list("ids")) & (jobs.c.status == "pending")
    free &= (jobs.c.algorithm_id + 0).in_(allowed)
    if is_batch:  # a job that was lost once is claimed only by itself
        free &= jobs.c.losses + 0 == 0
    values = _HELD | {"attempts": jobs.c.attempts + 1}
    return _ReportedUpdate(free, values, list(jobs.c[Job._fields]))


@cache
def _finishing() -> _ReportedUpdate:
    unsolved = jobs.c.id.in_(id_list("ids")) & (jobs.c.status != "done")
    done = {"status": "done", "worker_id": bindparam("worker"), "finished_at": Now()}
    no_failure = {"failure": None, "error": None}
    return _ReportedUpdate(unsolved, done | no_failure | _RELEASED, [jobs.c.id])


def _abilities(connection: Connection, able: Collection[tuple[str, str]]) -> dict[str, object]:
    """Names save a query, but there may be too many, or some outside the database's encoding."""
    is_ascii = all(name.isascii() and revision.isascii() for name, revision in able)
    if is_ascii and 2 * len(able) <= MAX_VALUES:
        return {"able_names": list(able), "able_ids": []}
    rows = connection.execute(select(algorithms))
    ids = [row.id for row in rows if (row.name, row.revision) in able]
    return {"able_names": [], "able_ids": ids}


def _update(condition: ColumnElement[bool], values: Mapping[str, object], *, wait: bool = True) -> Update:
    """Postgres locks the rows in order of id, so that two such statements cannot deadlock."""
    locked = (
        select(jobs.c.id).where(condition).order_by(jobs.c.id).with_for_update(key_share=True, skip_locked=not wait)
    )
    return jobs.update().where(jobs.c.id.in_(locked.correlate(None))).values(dict(values))


def _holder(claim: Claim) -> dict[str, object]:
    """The parameters of _HELD."""
    return {"worker": claim.worker, "token": claim.token, "lease_seconds": claim.lease_seconds}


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
