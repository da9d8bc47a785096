"""Jobs of a built-in algorithm go to the executor together, and each keeps its own limits."""

import multiprocessing
import signal
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing

from runner.worker import job_runner, supervisor
from runner.worker.board import Board, Pulse
from runner.worker.job_runner import JobRunner
from runner.worker.registration import register
from runner.worker.settings import Settings, by_revision
from runner.worker.stopping import StopRequest
from runner.worker.strays import adopt_orphans
from runner.worker.streaks import in_fair_order
from runner.worker.supervisor import Supervisor
from solvers import Instance, solve
from solvers.algorithms.registry import BUILT_IN
from solvers.algorithms.search import Search
from solvers.evaluation.counter import spare
from solvers.model.generator import generate_needs
from storage import experiments
from storage.claims import Failure, Job
from storage.definition import Definition
from storage.progress import count_jobs
from storage.store import Store

INSTANCE = Instance(generate_needs(20, 20, 3, 8, "streaks"), 10)
TEMPERING = BUILT_IN["tempering"]
SHORT = 1_000  # evaluations
ENDLESS = 10**15
HANG_SECONDS = 60


def in_own_process(slot, *arguments):
    """A slot ends all the children of its process, so it gets a process of its own."""
    TEMPERING.prepare()
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(slot, *arguments).result()


def outcomes_of(budgets, timeout=None):
    return in_own_process(as_slot, budgets, timeout)


def with_budget(evaluations):
    return TEMPERING.variant(None, {"evaluations": evaluations}, None)


def as_slot(budgets, timeout):
    adopt_orphans()
    waiting = [
        (Job(seed, 0, 0, seed, timeout, None), with_budget(most))
        for seed, most in enumerate(budgets)
    ]
    outcomes = []
    with closing(JobRunner(by_revision([TEMPERING]), 1)) as runner:
        while len(outcomes) < len(budgets):
            runner.run_streak(waiting[len(outcomes) :], INSTANCE, lambda: None, outcomes.append)
    return outcomes


def alone(seed):
    return solve(INSTANCE, seed=seed, evaluations=SHORT)


def test_each_job_of_a_streak_gets_the_result_that_it_gets_alone():
    outcomes = outcomes_of([SHORT] * 200)
    found = [(outcome.sequence, outcome.evaluations) for outcome in outcomes]
    assert found == [(each.sequence, each.evaluations) for each in map(alone, range(200))]


def test_a_job_that_is_killed_at_its_limit_costs_its_neighbours_nothing():
    first, second, killed, last = outcomes_of([SHORT, SHORT, ENDLESS, SHORT], timeout=0.5)
    assert killed == Failure("timeout", "still running after 0.5 s; --timeout sets that")
    sequences = [outcome.sequence for outcome in (first, second, last)]
    assert sequences == [alone(seed).sequence for seed in (0, 1, 3)]


def run_message(settings, ids):
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(HANG_SECONDS)
    slot = Supervisor(settings, register(settings), Board(), Pulse.new(), StopRequest())
    with closing(slot):
        slot.run(ids, "queue")


def test_a_slot_gives_up_a_job_that_it_handed_back_while_compiling(tmp_path, monkeypatch):
    monkeypatch.setenv("TLP_LEASE_SECONDS", "1")
    monkeypatch.setattr(supervisor, "in_fair_order", lambda jobs, _: jobs)
    monkeypatch.setattr(job_runner, "is_prepared_for", lambda *_: False)
    monkeypatch.setattr(job_runner, "prepare_for", lambda *_: time.sleep(0.5))
    db = str(tmp_path / "store.db")
    definition = Definition("two", [INSTANCE], [with_budget(SHORT), with_budget(ENDLESS)], range(1))
    with Store(db, create=True) as store:
        experiment = experiments.submit(store, definition)
    no_broker = f"redis+socket://{tmp_path}/none"

    in_own_process(run_message, Settings(db, no_broker, 1, by_revision([TEMPERING])), [1, 2])

    with Store(db) as store:
        counts, _ = count_jobs(store, experiment.id)
    assert (counts.done, counts.pending) == (1, 1)


def test_no_distance_always_runs_first_on_its_instance():
    variants = {number: BUILT_IN["fi1"].variant(f"d{number}", {}, None) for number in range(1, 6)}
    pairs = [(instance, number) for instance in range(100) for number in variants]
    jobs = [Job(job_id, *pair, 0, None, None) for job_id, pair in enumerate(pairs)]

    ordered = list(in_fair_order(jobs, variants))

    assert sorted(ordered) == jobs
    assert [job.instance_id for job in ordered] == [job.instance_id for job in jobs]
    firsts = Counter(job.variant_id for job in ordered[:: len(variants)])
    assert min(firsts[number] for number in variants) >= 10


def test_the_first_run_on_an_instance_does_not_pay_for_the_counter_that_all_share(monkeypatch):
    search = Search(Instance(generate_needs(20, 20, 3, 8, "first"), 10))
    monkeypatch.delattr(spare, "new_counter")
    assert search.counter.capacity == 10
