"""Jobs of a built-in algorithm go to the executor together, and each keeps its own limits."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing

from runner.worker.job_runner import JobRunner
from runner.worker.settings import by_revision
from runner.worker.strays import adopt_orphans
from solvers import Instance, solve
from solvers.algorithms.registry import BUILT_IN
from solvers.model.generator import generate_needs
from storage.claims import Failure, Job

INSTANCE = Instance(generate_needs(20, 20, 3, 8, "streaks"), 10)
TEMPERING = BUILT_IN["tempering"]
SHORT = 1_000  # evaluations
ENDLESS = 10**15


def outcomes_of(budgets, timeout=None):
    """A slot ends all the children of its process, so it gets a process of its own."""
    TEMPERING.prepare()
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(as_slot, budgets, timeout).result()


def as_slot(budgets, timeout):
    adopt_orphans()
    waiting = [
        (Job(seed, 0, 0, seed, timeout, None), TEMPERING.variant(None, {"evaluations": most}, None))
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
