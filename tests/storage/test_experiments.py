"""Submitting, cancelling and retrying experiments, on both databases."""

from dataclasses import replace

import pytest

from solvers import Instance
from storage import backlog, catalog, claims, experiments
from storage.claims import Failure
from storage.definition import Definition, Limits, count_stored
from storage.progress import count_jobs
from tests.samples import SMALL
from tests.storage.jobs import ABLE, BASE, FI1, FI2, LARGE, counts, pending, rows, solution

STRICT = replace(BASE, limits=Limits(10), grid='{"timeout": 10}')


@pytest.fixture
def timeouts(store, claim):
    def of_pending_jobs():
        return {job.timeout for job in claims.take(store, claim(), pending(store), ABLE)}

    return of_pending_jobs


def test_experiments_share_their_jobs_whatever_the_order(store):
    experiments.submit(store, BASE)
    other = experiments.submit(store, Definition("other", [LARGE, SMALL], [FI2, FI1], range(1, 3)))
    assert len(pending(store)) == 4 + 8 - 2
    assert len(pending(store, other.id)) == 8


def test_an_instance_under_two_names_runs_once_and_counts_twice(store):
    twice = replace(BASE, instances=[SMALL, Instance(SMALL.needs, 4, name="copy")])
    experiment = experiments.submit(store, twice)
    assert len(pending(store)) == 2
    assert counts(store, experiment) == count_stored(store, twice) == {"pending": 4}


def test_a_name_is_never_sql(store):
    named = Instance(SMALL.needs, 4, name="'; DROP TABLE jobs; --")
    experiment = experiments.submit(store, replace(BASE, instances=[named]))
    assert rows(store, experiment, "pending")[0]["instance"] == named.name


def test_long_jobs_come_first_and_load_as_they_were_given(store, claim):
    experiments.submit(store, replace(BASE, limits=Limits(2.5, 100)))
    first = claims.take(store, claim(), pending(store), ABLE)[0]
    assert catalog.load_instances(store, [first.instance_id]) == {first.instance_id: LARGE}
    assert catalog.load_variants(store, [first.variant_id]) == {first.variant_id: FI1}
    assert (first.timeout, first.memory_limit) == (2.5, 100)


def test_cancelling_spares_what_another_experiment_needs(store, claim):
    base, held = experiments.submit(store, BASE), claim()
    experiments.submit(store, replace(BASE, name="other", seeds=range(1)))
    running = claims.take(store, held, pending(store), ABLE)
    assert experiments.cancel(store, base.id) == 2
    assert {job.seed for job in running if claims.renew(store, held, job.id)} == {0}


def test_a_cancelled_experiment_keeps_no_job_alive(store):
    base = experiments.submit(store, BASE)
    other = experiments.submit(store, replace(BASE, name="other", seeds=range(1)))
    experiments.cancel(store, base.id)
    experiments.cancel(store, other.id)
    assert not backlog.unfinished(store, base.id)


def test_launching_again_revives_cancelled_jobs(store):
    experiments.cancel(store, experiments.submit(store, BASE).id)
    assert counts(store, experiments.submit(store, BASE)) == {"pending": 4}


def test_no_name_means_the_experiment_launched_last(store):
    for name in ("base", "other", "base"):
        experiments.submit(store, replace(BASE, name=name))
    assert experiments.find_experiment(store, None).name == "base"


def test_redefining_an_experiment_cancels_only_what_nobody_wants(store, claim):
    experiments.submit(store, BASE)
    claims.finish(store, claim(), {pending(store)[0]: solution(7)})
    experiments.submit(store, replace(BASE, variants=[FI2], seeds=range(1)))
    assert len(pending(store)) == 2
    assert counts(store, experiments.submit(store, BASE)) == {"pending": 3, "done": 1}


def test_retrying_revives_failed_jobs_with_the_new_limits(store, claim, timeouts):
    experiment, held = experiments.submit(store, BASE), claim()
    (job,) = claims.take(store, held, pending(store)[:1], ABLE)
    claims.finish(store, held, {job.id: Failure("timeout", "too slow")})
    assert experiments.retry(store, experiment.id, Limits(timeout=9)) == 1
    assert counts(store, experiment) == {"pending": 4}
    assert timeouts() == {9}


def test_limits_from_a_retry_outlast_other_launches(store, timeouts):
    experiments.retry(store, experiments.submit(store, STRICT).id, Limits(7200))
    experiments.submit(store, STRICT)
    experiments.submit(store, replace(BASE, name="other"))
    assert timeouts() == {7200}


def test_a_grid_that_drops_its_limit_lifts_it(store, timeouts):
    experiments.submit(store, STRICT)
    experiments.submit(store, BASE)
    assert timeouts() == {None}


def test_the_rate_of_long_jobs_goes_by_their_length(store, claim):
    experiment, held = experiments.submit(store, BASE), claim()
    first, second, *_ = claims.take(store, held, pending(store), ABLE)
    long_run = replace(solution(7), wall_seconds=600)
    claims.finish(store, held, {first.id: long_run, second.id: long_run})
    assert count_jobs(store, experiment.id)[1] == pytest.approx(2 / 600)
