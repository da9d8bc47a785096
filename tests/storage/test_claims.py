"""A job's life under claims, on both databases."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace

import pytest
from sqlalchemy import select

from storage import claims, experiments
from storage.claims import Failure
from storage.progress import failure_causes
from storage.schema import jobs
from storage.store import Store
from tests.storage.jobs import ABLE, BASE, EXPIRED, FI1, counts, pending, rows, solution

TIMEOUT = Failure("timeout", "too slow")
LOST = Failure("worker lost", "its process was killed")


@pytest.fixture
def base(store):
    return experiments.submit(store, BASE)


@pytest.fixture
def job(store, base):
    return pending(store)[-1]


@pytest.fixture
def taken_over(store, claim, job):
    """A claim whose lease ran out, and the one that now holds its job."""
    stale, holder = claim(EXPIRED), claim()
    claims.take(store, stale, [job], ABLE)
    claims.requeue_expired(store)
    assert claims.take(store, holder, [job], ABLE)
    return stale, holder


def stored_job(store, job):
    with store.reading() as connection:
        return connection.execute(select(jobs).where(jobs.c.id == job)).one()


@contextmanager
def being_written(store, job):
    """Another transaction has locked the job's row."""
    with store.writing() as connection:
        claims.update_jobs(connection, jobs.c.id == job, {"losses": 0})
        yield


def test_only_one_of_many_claims_gets_a_job(store, claim, db):
    experiments.submit(store, replace(BASE, seeds=range(100)))
    ids = pending(store)
    start = threading.Barrier(6)

    def take(number):
        batches = [ids[first : first + 10 + number] for first in range(0, len(ids), 10)]
        with Store(db) as own:
            start.wait()
            return [job.id for batch in batches for job in claims.take(own, claim(), batch, ABLE)]

    with ThreadPoolExecutor(6) as pool:
        assert sorted(job for taken in pool.map(take, range(6)) for job in taken) == sorted(ids)


def test_a_worker_claims_only_what_it_can_run(store, claim, base):
    assert claims.take(store, claim(), pending(store), [("fi1", "another revision")]) == []


def test_a_worker_claims_only_the_jobs_that_it_was_sent(store, claim, job):
    assert [taken.id for taken in claims.take(store, claim(), [job], ABLE)] == [job]


def test_a_job_whose_lease_ran_out_is_shown_as_pending(store, claim, base, job):
    claims.take(store, claim(EXPIRED), [job], ABLE)
    assert counts(store, base) == {"pending": 4}


def test_only_expired_leases_are_requeued(store, claim, base):
    first, second, *_ = pending(store)
    claims.take(store, claim(EXPIRED), [first], ABLE)
    claims.take(store, claim(), [second], ABLE)
    assert claims.requeue_expired(store) == 1
    assert claims.requeue_expired(store) == 0
    assert counts(store, base) == {"pending": 3, "running": 1}


@pytest.mark.parametrize("db", ["postgres"], indirect=True)
def test_requeuing_does_not_wait_for_a_job_that_is_being_written(store, claim, job):
    claims.take(store, claim(EXPIRED), pending(store), ABLE)
    with ThreadPoolExecutor(1) as pool, being_written(store, job):
        assert pool.submit(claims.requeue_expired, store).result(timeout=10) == 3


@pytest.mark.parametrize("db", ["postgres"], indirect=True)
def test_a_result_is_kept_while_its_job_is_being_written(store, claim, base, job):
    held = claim()
    claims.take(store, held, [job], ABLE)
    with ThreadPoolExecutor(1) as pool, being_written(store, job):
        wait([pool.submit(claims.finish, store, held, {job: solution(7)})], timeout=0.3)
    assert counts(store, base) == {"pending": 3, "done": 1}


def test_renewing_extends_the_lease_of_that_job_alone(store, claim, base, job):
    held = claim(EXPIRED)
    claims.take(store, held, pending(store), ABLE)
    assert claims.renew(store, replace(held, lease_seconds=60), job)
    assert claims.requeue_expired(store) == 3


def test_renewing_takes_back_a_lost_job_that_nobody_holds(store, claim, base, job):
    held = claim(EXPIRED)
    claims.take(store, held, [job], ABLE)
    claims.requeue_expired(store)
    assert claims.renew(store, replace(held, lease_seconds=60), job)
    assert counts(store, base) == {"pending": 3, "running": 1}


def test_a_stale_claim_cannot_renew(store, job, taken_over):
    stale, holder = taken_over
    assert not claims.renew(store, stale, job)
    assert claims.renew(store, holder, job)


@pytest.mark.parametrize("failure", [TIMEOUT, LOST])
def test_a_stale_claim_cannot_fail_a_job(store, base, job, taken_over, failure):
    claims.finish(store, taken_over[0], {job: failure})
    assert counts(store, base) == {"pending": 3, "running": 1}


def test_a_stale_claim_cannot_hand_back_a_job_that_another_holds(store, base, job, taken_over):
    claims.finish(store, taken_over[0], {}, [job])
    assert counts(store, base) == {"pending": 3, "running": 1}


def test_the_first_result_wins_even_after_its_lease(store, base, job, taken_over):
    stale, holder = taken_over
    claims.finish(store, stale, {job: solution(7)})
    claims.finish(store, holder, {job: solution(6)})
    (row,) = rows(store, base, "done")
    assert (row["setups"], row["attempts"]) == (7, 2)


def test_a_job_that_is_done_is_no_longer_held(store, claim, base, job):
    held = claim(EXPIRED)
    claims.take(store, held, [job], ABLE)
    claims.finish(store, held, {job: solution(7)})
    claims.finish(store, held, {job: TIMEOUT}, [job])
    assert not claims.renew(store, held, job)
    assert counts(store, base) == {"pending": 3, "done": 1}


def test_a_late_result_replaces_a_failure(store, base, job, taken_over):
    stale, holder = taken_over
    claims.finish(store, holder, {job: TIMEOUT})
    claims.finish(store, stale, {job: solution(7)})
    (row,) = rows(store, base, "done")
    assert (row["failure"], row["error"]) == (None, None)


def test_a_result_is_stored_as_it_was_given(store, claim, base, job):
    given = replace(solution(7), evaluations=2**40, improvements=((0.25, 3, 7),), optimal=True)
    claims.finish(store, claim(), {job: given})
    (row,) = rows(store, base, "done")
    expected = {"sequence": "2 1 3 4", "setups": 7, "switches": 3, "evaluations": 2**40}
    expected |= {"cpu_seconds": 0.5, "wall_seconds": 1, "optimal": True, "host": "host"}
    assert {column: row[column] for column in expected} == expected
    assert row["improvements"] == "[[0.25,3,7]]"


def test_a_failure_of_the_solver_is_final(store, claim, base, job):
    held = claim()
    claims.take(store, held, [job], ABLE)
    claims.finish(store, held, {job: TIMEOUT})
    (row,) = rows(store, base, "failed")
    assert (row["failure"], row["error"]) == TIMEOUT


def test_a_lost_job_is_claimed_only_by_itself(store, claim, base):
    ids = pending(store)
    claims.take(store, claim(EXPIRED), ids, ABLE)
    claims.requeue_expired(store)
    assert claims.take(store, claim(), ids[:2], ABLE) == []
    assert claims.take(store, claim(), ids[:1], ABLE)


def test_a_job_fails_at_its_third_loss(store, claim, base, job):
    failed = []
    for _ in range(3):
        held = claim()
        assert claims.take(store, held, [job], ABLE)
        claims.finish(store, held, {job: LOST})
        failed.append(len(rows(store, base, "failed")))
    assert failed == [0, 0, 1]
    (cause,) = failure_causes(store, base.id)
    assert cause.kind == "worker lost"
    assert cause.error == "lost 3 times; the last time its process was killed"


def test_handing_back_costs_no_attempt(store, claim, base):
    held = claim()
    first, *others = (job.id for job in claims.take(store, held, pending(store), ABLE))
    claims.finish(store, held, {}, others)
    assert [row["attempts"] for row in rows(store, base, "pending")] == [0, 0, 0]
    assert first not in pending(store)


def test_any_error_text_is_kept(store, claim, base, job):
    held = claim()
    claims.take(store, held, [job], ABLE)
    claims.finish(store, held, {job: Failure("solver error", "nul \0 and half a \ud800 pair")})
    assert rows(store, base, "failed")[0]["error"] == "nul  and half a ? pair"


def test_a_running_job_names_its_worker(store, claim, job):
    held = claim()
    claims.take(store, held, [job], ABLE)
    assert stored_job(store, job).worker_id == held.worker


def test_a_job_that_is_handed_back_has_no_holder(store, claim, job):
    held = claim()
    claims.take(store, held, [job], ABLE)
    claims.finish(store, held, {}, [job])
    found = stored_job(store, job)
    assert (found.worker_id, found.claim, found.lease_until) == (None, None, None)


@pytest.mark.parametrize(("outcome", "runs"), [(solution(7), 1), (TIMEOUT, 1), (LOST, 3)])
def test_a_job_that_ended_has_an_end_time_and_no_claim(store, claim, job, outcome, runs):
    for _ in range(runs):
        assert stored_job(store, job).finished_at is None
        held = claim()
        claims.take(store, held, [job], ABLE)
        claims.finish(store, held, {job: outcome})
    found = stored_job(store, job)
    assert found.finished_at is not None
    assert (found.claim, found.lease_until) == (None, None)


@pytest.mark.parametrize(("revision", "taken"), [(FI1.revision, 4), ("another revision", 0)])
def test_an_algorithm_whose_name_is_not_ascii_is_claimed_by_revision(store, claim, revision, taken):
    experiments.submit(store, replace(BASE, variants=[replace(FI1, algorithm="größe")]))
    assert len(claims.take(store, claim(), pending(store), [("größe", revision)])) == taken
