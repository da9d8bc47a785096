"""Starved and overrun runs: the notes on them, and running them again without losing a result."""

import json
from dataclasses import replace
from statistics import fmean

import numpy as np
import pytest
from sqlalchemy import select
from typer import Exit

from cli.commands import launching, watching
from runner.analysis.report import Report
from runner.dispatch import launcher
from runner.reference import BestKnown
from runner.reporting.findings import caveats
from solvers import resources
from solvers.algorithms.tempering import TEMPERING
from solvers.model.instance import fingerprint
from solvers.model.variant import Variant
from storage import claims, experiments, workers
from storage.progress import count_jobs
from storage.reruns import failed_reruns
from storage.results import export_rows
from storage.schema import jobs
from tests.storage.small_stores import SOLUTION
from tests.stored import PENDING, change_results, instance, store_results, written

LIMIT = 2.0
TIMES = {  # CPU and wall
    "fair": (1.95, 2.01),
    "starved": (0.5, 2.0),
    "proven": (0.5, 2.0),
    "early": (0.1, 0.4),
    "late": (3.0, 3.0),
    "threads": (8.0, 2.0),
}
VARIANTS = [Variant(name, "1", None, "{}", LIMIT) for name in TIMES]
ABLE = [(name, "1") for name in TIMES]
SETUPS = np.full((2, len(TIMES), 2), 20)
NO_RESULTS = np.full_like(SETUPS, PENDING)

# Another test sends the same statements to both databases.
in_one_database = pytest.mark.parametrize("db", ["sqlite"], indirect=True)


@pytest.fixture
def experiment(store):
    experiment = store_results(store, SETUPS, variants=VARIANTS)
    for name, (cpu, wall) in TIMES.items():
        change_results(store, name, cpu_seconds=cpu, wall_seconds=wall, optimal=name == "proven")
    change_results(store, "starved", seed=1, cpu_seconds=1.9)
    return experiment


def exported(store, experiment, *columns):
    return [[row[name] for name in columns] for row in export_rows(store, experiment.id)]


def standing(store, experiment):
    return exported(store, experiment, "status", "setups", "cpu_seconds", "host")


def rerun(store, experiment, lease=60):
    experiments.reopen_mistimed(store, experiment.id, {})
    return claim_pending(store, lease)


def claim_pending(store, lease=60):
    """As another host."""
    worker = workers.register(store, workers.Worker("other", "cpu", {}, 1, ABLE), 60)
    claim = claims.new_claim(worker, lease)
    with store.reading() as connection:
        ids = connection.scalars(select(jobs.c.id).where(jobs.c.status == "pending")).all()
    return claim, [job.id for key in ids for job in claims.take(store, claim, [key], ABLE)]


def test_the_notes_agree_with_the_export(store, experiment):
    rows = exported(store, experiment, "algorithm", "cpu_seconds", "wall_seconds")
    cpu = [cpu for name, cpu, _ in rows if name == "starved" and cpu < LIMIT / 2]
    wall = [wall for _, _, wall in rows if wall > 1.2 * LIMIT]
    starved, overrun = json.loads(written(Report(store, experiment), "json"))["notes"]
    cpu_share, wall_share = (f"{fmean(each) / LIMIT:.0%} of the limit" for each in (cpu, wall))
    assert f"on host: starved ({len(cpu)} of 4 runs, mean CPU time {cpu_share})." in starved
    assert f"on host: late ({len(wall)} of 4 runs, mean wall time {wall_share})." in overrun


@in_one_database
def test_a_job_that_two_experiments_share_is_noted_once(store, experiment):
    twin = store_results(store, NO_RESULTS, variants=VARIANTS, name="twin")
    assert caveats(Report(store, experiment, twin)) == caveats(Report(store, experiment))


@in_one_database
def test_the_notes_keep_to_what_a_filter_leaves(store, experiment):
    report = Report(store, experiment, filters={"instances": ["i0"], "algorithms": ["late"]})
    assert report.mistimed == ([], [("late", 2, 2, 150, {"host"})])


@in_one_database
def test_wall_time_is_shown_where_it_differs(store, experiment):
    report = Report(store, experiment)
    assert report.results.wall_differs.tolist() == [False, True, True, True, False, True]
    rows = exported(store, experiment, "algorithm", "wall_seconds")
    mean = fmean(wall for name, wall in rows if name == "threads")
    assert f"| 8.00 s | {mean:.2f} s |" in " ".join(written(report, "markdown").split())
    assert json.loads(written(report, "json"))["cells"][-1]["mean_wall_seconds"] == mean
    by_type = written(report, "markdown", by="type").partition("Mean wall time")[2]
    assert f"| 0.40 | 3.00 | {mean:.2f} |" in " ".join(by_type.split())


@in_one_database
def test_wall_time_is_left_out_where_it_is_the_cpu_time(store):
    report = Report(store, store_results(store, [[20, 21]]))
    assert "wall" not in written(report, "markdown").lower()


def test_a_result_stands_while_its_job_runs_again(store, experiment):
    before = standing(store, experiment)
    _, ids = rerun(store, experiment)
    assert len(ids) == count_jobs(store, experiment.id)[0].running == 6
    assert standing(store, experiment) == before
    report = Report(store, experiment)
    assert report.results.finished.all()
    assert {worker.host for worker in report.workers} == {"host"}


def test_the_new_result_replaces_the_earlier_even_if_it_is_worse(store, experiment):
    claim, ids = rerun(store, experiment)
    worse = replace(SOLUTION, setups=25, cpu_seconds=LIMIT, wall_seconds=LIMIT)
    claims.finish(store, claim, dict.fromkeys(ids, worse))
    assert standing(store, experiment).count(["done", 25, LIMIT, "other"]) == 6
    assert Report(store, experiment).mistimed == ([], [])


@pytest.mark.parametrize("ending", ["fails", "is cancelled", "is lost"])
def test_the_earlier_result_stands_if_the_new_run_gives_none(store, experiment, ending):
    before = standing(store, experiment)
    for _ in range(claims.MAX_LOSSES if ending == "is lost" else 1):
        claim, ids = rerun(store, experiment, lease=-1 if ending == "is lost" else 60)
        claims.requeue_expired(store)
    if ending == "fails":
        claims.finish(store, claim, dict.fromkeys(ids, claims.Failure("timeout", "slow")))
    if ending == "is cancelled":
        experiments.cancel(store, experiment.id)
    counts, _ = count_jobs(store, experiment.id)
    assert (counts.done, standing(store, experiment)) == (counts.total, before)
    assert failed_reruns(store, experiment.id)[0] == (0 if ending == "is cancelled" else 6)


@pytest.fixture
def retry(db, store, experiment, monkeypatch):
    """Runs the command, with a worker that gives each job the same outcome, or else cancels."""

    def run(outcome, mistimed=True):
        def work(*_):
            claim, ids = claim_pending(store)
            if outcome:
                claims.finish(store, claim, dict.fromkeys(ids, outcome))
            else:
                experiments.cancel(store, experiment.id)
            return experiment.name, count_jobs(store, experiment.id)[0]

        monkeypatch.setattr(launcher, "_run_until_done", work)
        monkeypatch.setattr(launcher, "_algorithms_to_retry", lambda *_: [])
        launching.retry(mistimed=mistimed, db=db)

    return run


def test_a_proof_and_a_record_are_not_replaced(store, experiment, retry, monkeypatch, caplog):
    known = {
        fingerprint(instance(0)): BestKnown(17, ""),
        fingerprint(instance(1)): BestKnown(16, ""),
    }
    monkeypatch.setattr(launcher, "best_known", lambda: known)
    change_results(store, "late", seed=0, optimal=True)
    change_results(store, "starved", sequence=None)
    retry(replace(SOLUTION, setups=25))
    rows = exported(store, experiment, "algorithm", "instance", "seed", "setups")
    replaced = [row[:3] for row in rows if row[3] == 25]
    assert sorted(replaced) == [["late", "i1", 1], ["starved", "i0", 0], ["starved", "i1", 0]]
    assert "3 starved or overrun jobs will not run again" in caplog.text


@in_one_database
@pytest.mark.parametrize(
    ("outcome", "said"),
    [(claims.Failure("timeout", "slow"), "6 new runs failed"), (None, "cancelled")],
)
def test_retry_exits_with_1_if_a_new_run_gives_no_result(retry, capsys, outcome, said):
    with pytest.raises(Exit) as ending:
        retry(outcome)
    assert ending.value.exit_code == 1
    assert said in capsys.readouterr().err


@in_one_database
def test_a_plain_retry_that_takes_up_a_new_run_exits_with_1_if_it_fails(store, experiment, retry):
    experiments.reopen_mistimed(store, experiment.id, {})
    with pytest.raises(Exit):
        retry(claims.Failure("timeout", "slow"), mistimed=False)


def test_a_new_run_that_failed_earlier_shows_only_in_status(db, store, experiment, retry, capsys):
    claim, ids = rerun(store, experiment)
    claims.finish(store, claim, dict.fromkeys(ids, claims.Failure("timeout", "slow")))
    with store.writing() as connection:
        connection.execute(jobs.update().values(finished_at=jobs.c.finished_at - 60))
    retry(SOLUTION, mistimed=False)
    watching.status(db=db)
    said = capsys.readouterr()
    assert "6 new runs failed, so the earlier result stands: slow" in said.out
    assert "new runs failed" not in said.err


def test_readers_of_an_experiment_that_shares_the_jobs_can_tell(store, experiment):
    twin = store_results(store, NO_RESULTS, variants=VARIANTS, name="twin")
    apart = store_results(store, [[20]], name="apart")
    assert experiments.reopen_mistimed(store, experiment.id, {}) == (6, ["twin"], 0)
    assert experiments.current(store, twin) != twin
    assert experiments.current(store, apart) == apart


def test_deleting_counts_the_results_whose_jobs_run_again(store, experiment):
    rerun(store, experiment)
    assert experiments.count_own_results(store, experiment.id) == SETUPS.size
    assert experiments.delete(store, experiment.id) == SETUPS.size


@pytest.mark.parametrize(("slots", "warns"), [(2, False), (3, True)])
def test_more_slots_than_cores_get_a_warning(monkeypatch, slots, warns):
    said = []
    monkeypatch.setattr(resources, "usable_cores", lambda: 2)
    monkeypatch.setattr(resources, "note", said.append)
    resources.warn_if_crowded(slots, "--workers")
    assert any("3 slots share 2 usable cores" in text for text in said) == warns


@pytest.mark.parametrize(("cpu_seconds", "starved_runs"), [(2 * LIMIT, 0), (LIMIT, 1)])
def test_a_run_is_starved_unless_each_of_its_threads_had_a_core(store, cpu_seconds, starved_runs):
    two_threads = TEMPERING.variant(None, {"threads": 2}, LIMIT)
    experiment = store_results(store, [[20]], variants=[two_threads])
    change_results(store, "tempering", cpu_seconds=cpu_seconds, wall_seconds=LIMIT, optimal=False)
    assert experiments.reopen_mistimed(store, experiment.id, {}).jobs == starved_runs


def test_only_the_threads_of_a_built_in_algorithms_waiting_jobs_count(store):
    done, waiting = (TEMPERING.variant(None, {"threads": count}, LIMIT) for count in (4, 3))
    users = Variant("mine", "1", None, '{"threads": 8}', LIMIT)
    experiment = store_results(store, [[20, PENDING, PENDING]], variants=[done, waiting, users])
    assert experiments.most_threads(store, experiment.id) == 3
