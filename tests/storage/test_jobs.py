"""The store's contract, on both databases."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from solvers import Instance, Solution
from solvers.algorithms.registry import BUILT_IN
from storage import backlog, catalog, claims, experiments, workers
from storage.claims import Failure
from storage.experiments import Definition, Limits
from storage.progress import count_jobs, failure_causes
from storage.results import export_rows
from storage.store import Store
from tests.samples import SMALL, random_instance

FI1, FI2 = (BUILT_IN[name].variant("d1", {}, None) for name in ("fi1", "fi2"))
LARGE = random_instance(9, 12, 5)
ABLE = [("fi1", FI1.revision), ("fi2", FI2.revision)]
BASE = Definition("base", [SMALL, LARGE], [FI1], range(2))


def solution(setups):
    counts = {"setups": setups, "switches": setups - 4, "evaluations": 2**40}
    return Solution(sequence=(1, 0, 2, 3), optimal=False, cpu_seconds=0.5, wall_seconds=1, improvements=(), **counts)


@pytest.fixture
def store(db):
    with Store(db, create=True) as store:
        yield store


@pytest.fixture
def claim(store):
    worker = workers.register(store, workers.Worker("host", "cpu", {}, 1, ABLE), 60)
    return lambda seconds=60: claims.new_claim(worker, seconds)


def pending(store, experiment=None):
    return [
        job.id for log in backlog.backlogs(store, experiment) for job in backlog.waiting(store, log, experiment, 0, 999)
    ]


def counts(store, experiment):
    return {status: number for status, number in vars(count_jobs(store, experiment.id)[0]).items() if number}


def test_a_job_exists_once_whatever_the_names_and_order(store):
    experiments.submit(store, BASE)
    renamed = Instance(SMALL.needs, 4, name="'; DROP TABLE jobs; --")
    other = experiments.submit(store, Definition("other", [LARGE, SMALL, renamed], [FI2, FI1], range(1, 3)))
    assert len(pending(store)) == 4 + 8 - 2
    assert len(pending(store, other.id)) == 8
    assert counts(store, other) == {"pending": 12}  # the same instance under two names counts twice
    assert list(export_rows(store, other.id))[-1]["instance"] == renamed.name


def test_long_jobs_come_first_and_load_as_they_were_given(store, claim):
    experiments.submit(store, replace(BASE, limits=Limits(2.5, 100)))
    first = claims.take(store, claim(), pending(store), ABLE)[0]
    assert catalog.load_instances(store, [first.instance_id]) == {first.instance_id: LARGE}
    assert catalog.load_variants(store, [first.variant_id]) == {first.variant_id: FI1}
    assert (first.timeout, first.memory_limit) == (2.5, 100)


def test_only_one_of_many_claims_gets_a_job(store, claim, db):
    experiments.submit(store, replace(BASE, seeds=range(100)))
    ids, start = pending(store), threading.Barrier(6)

    def take(number):
        with Store(db) as own:
            start.wait()
            return [
                job.id
                for at in range(0, 200, 10)
                for job in claims.take(own, claim(), ids[at : at + 10 + number], ABLE)
            ]

    with ThreadPoolExecutor(6) as pool:
        assert sorted(job for taken in pool.map(take, range(6)) for job in taken) == sorted(ids)


def test_a_worker_claims_only_what_it_can_run(store, claim):
    experiments.submit(store, BASE)
    assert claims.take(store, claim(), pending(store), [("fi1", "another revision")]) == []


def test_the_first_result_wins_even_after_its_lease(store, claim):
    experiment, late, second = experiments.submit(store, BASE), claim(-1), claim()
    job = pending(store)[-1]
    claims.take(store, late, [job], ABLE)
    assert counts(store, experiment) == {"pending": 4}  # never shown as running for good
    assert claims.requeue_expired(store) == 1
    claims.take(store, second, [job], ABLE)
    assert claims.requeue_expired(store) == 0
    assert not claims.renew(store, late, job)
    claims.finish(store, late, {job: Failure("timeout", "no longer its to fail")})
    assert counts(store, experiment) == {"pending": 3, "running": 1}
    claims.finish(store, late, {job: solution(7)})
    claims.finish(store, second, {job: solution(6)})
    (row,) = [row for row in export_rows(store, experiment.id) if row["status"] == "done"]
    assert (row["setups"], row["sequence"], row["attempts"], row["evaluations"]) == (7, "2 1 3 4", 2, 2**40)
    assert experiments.count_stored(store, replace(BASE, instances=[SMALL, SMALL]))["done"] == 2


def test_lost_jobs_run_singly_and_fail_after_three_losses(store, claim):
    experiment = experiments.submit(store, BASE)
    ids = pending(store)
    claims.take(store, claim(-1), ids, ABLE)
    assert claims.requeue_expired(store) == 4
    assert claims.take(store, claim(), ids, ABLE) == []
    for _ in range(2):
        assert claims.take(store, claim(-1), ids[:1], ABLE)
        claims.requeue_expired(store)
    assert counts(store, experiment) == {"pending": 3, "failed": 1}
    assert [(cause.kind, cause.jobs) for cause in failure_causes(store, experiment.id)] == [("worker lost", 1)]
    assert experiments.retry(store, experiment.id, Limits(timeout=9)) == 1
    assert claims.take(store, claim(), ids[:1], ABLE)[0].timeout == 9


def test_handing_back_costs_no_attempt_and_any_error_text_is_kept(store, claim):
    experiment, held = experiments.submit(store, BASE), claim()
    first, *others = (job.id for job in claims.take(store, held, pending(store), ABLE))
    claims.finish(store, held, {first: Failure("solver error", "nul \0 and half a \ud800 pair")}, others)
    rows = list(export_rows(store, experiment.id))
    assert sorted((row["status"], row["attempts"]) for row in rows) == [("failed", 1), *[("pending", 0)] * 3]
    assert {row["error"] for row in rows} == {None, "nul  and half a ? pair"}


def test_cancelling_spares_what_another_experiment_needs(store, claim):
    base, held = experiments.submit(store, BASE), claim()
    other = experiments.submit(store, replace(BASE, name="other", seeds=range(1)))
    running = claims.take(store, held, pending(store), ABLE)
    assert experiments.cancel(store, base.id) == 2
    assert [claims.renew(store, held, job.id) for job in running] == [job.seed == 0 for job in running]
    experiments.cancel(store, other.id)
    assert not backlog.unfinished(store, base.id)
    assert counts(store, experiments.submit(store, BASE)) == {"pending": 4}
    assert experiments.find_experiment(store, None).name == "base"


def test_redefining_an_experiment_cancels_only_what_nobody_wants(store, claim):
    experiments.submit(store, BASE)
    claims.finish(store, claim(), {pending(store)[0]: solution(7)})
    experiments.submit(store, replace(BASE, variants=[FI2], seeds=range(1)))
    assert len(pending(store)) == 2
    assert counts(store, experiments.submit(store, BASE)) == {"pending": 3, "done": 1}


def test_new_limits_reach_every_unfinished_job_and_outlast_re_attaching(store, claim):
    def timeouts():
        held = claim()
        taken = claims.take(store, held, pending(store), ABLE)
        claims.finish(store, held, {}, [job.id for job in taken])
        return {job.timeout for job in taken}

    strict = replace(BASE, limits=Limits(10), grid='{"timeout": 10}')
    experiments.retry(store, experiments.submit(store, strict).id, Limits(7200))
    experiments.submit(store, strict)
    experiments.submit(store, replace(BASE, name="other"))
    assert timeouts() == {7200}
    experiments.submit(store, BASE)
    assert timeouts() == {None}


def test_the_rate_of_long_jobs_goes_by_their_length(store, claim):
    experiment, held = experiments.submit(store, BASE), claim()
    first, second, *_ = claims.take(store, held, pending(store), ABLE)
    claims.finish(store, held, {job.id: replace(solution(7), wall_seconds=600) for job in (first, second)})
    assert count_jobs(store, experiment.id)[1] == pytest.approx(2 / 600)
