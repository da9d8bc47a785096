"""`tempering` on several threads."""

import time

import pytest

from solvers import InputError, Instance, Objective, resources, solve
from solvers.algorithms.registry import threads_of
from solvers.algorithms.search import Search
from solvers.algorithms.tempering import TEMPERING
from solvers.algorithms.threads import best_of_threads
from solvers.model.generator import generate_needs
from solvers.model.shop import changed
from solvers.model.variant import Variant
from solvers.solving import solve_with

PLAIN = Instance(generate_needs(40, 60, 7, 20, "threads"), 30)
KINDS = {
    "plain": PLAIN,
    "wide tools": changed(PLAIN, slots=[2 if tool < 9 else 1 for tool in range(PLAIN.tools)]),
    "stops": changed(PLAIN, objective=Objective("stops")),
}
BUDGET = 3_000
A_DAY = 86_400


def rank(solution):
    return solution.cost, solution.switches


@pytest.mark.parametrize("instance", KINDS.values(), ids=KINDS)
def test_a_budget_a_seed_and_a_thread_count_fix_the_result(instance):
    runs = [solve(instance, evaluations=BUDGET, threads=3, seed=5) for _ in range(4)]
    assert len({(run.sequence, run.plan, run.evaluations) for run in runs}) == 1


@pytest.mark.parametrize("instance", KINDS.values(), ids=KINDS)
def test_more_threads_with_as_many_evaluations_each_do_better_and_never_worse(instance):
    one = [rank(solve(instance, evaluations=BUDGET, seed=seed)) for seed in range(6)]
    four = [rank(solve(instance, evaluations=4 * BUDGET, threads=4, seed=n)) for n in range(6)]
    assert all(together <= alone for together, alone in zip(four, one, strict=True))
    assert four != one


def test_the_threads_share_the_budget():
    assert BUDGET * 0.9 < solve(PLAIN, evaluations=BUDGET, threads=2).evaluations <= BUDGET


def test_the_records_of_all_threads_make_one_falling_trace():
    solution = solve(PLAIN, evaluations=20 * BUDGET, threads=3)
    seconds, _, setups = zip(*solution.improvements, strict=True)
    assert list(seconds) == sorted(seconds)
    assert list(setups) == sorted(set(setups), reverse=True)
    assert setups[-1] == solution.setups


def test_the_cpu_time_is_that_of_all_threads():
    solve(PLAIN, evaluations=BUDGET, threads=4)  # loads the kernels
    before = time.process_time()
    solution = solve(PLAIN, evaluations=400 * BUDGET, threads=4)
    of_the_process = time.process_time() - before
    assert of_the_process / 2 < solution.cpu_seconds <= of_the_process


def test_one_threads_proof_ends_the_others():
    small = Instance(generate_needs(14, 20, 2, 6, "threads"), 8)
    assert solve(small, threads=2, time_limit=A_DAY).optimal


def test_an_interruption_ends_every_thread():
    def until_first_result(standing):
        return standing.best is None

    solution = solve_with(PLAIN, "tempering", None, 0, A_DAY, {"threads": 2}, until_first_result)
    assert not solution.optimal  # so it was no proof that ended them


def test_an_error_in_one_thread_ends_the_others_and_is_raised():
    def fail(_):
        raise MemoryError

    def wait_for_stop(search):
        search.halt.wait()

    with pytest.raises(MemoryError):
        best_of_threads(Search(PLAIN), [wait_for_stop, fail], is_repeatable=True)


def test_one_thread_is_no_part_of_a_jobs_identity():
    assert TEMPERING.variant(None, {"threads": 1}, 1) == TEMPERING.variant(None, {}, 1)


@pytest.mark.parametrize(("algorithm", "threads"), [("fi2", 2), ("tempering", 0)])
def test_threads_that_cannot_be_used_are_refused(algorithm, threads):
    with pytest.raises(InputError, match="threads"):
        solve(PLAIN, algorithm, threads=threads)


def test_more_threads_than_cores_get_a_warning(monkeypatch):
    said = []
    monkeypatch.setattr(resources, "usable_cores", lambda: 2)
    monkeypatch.setattr(resources, "note", said.append)
    solve(PLAIN, evaluations=BUDGET, threads=3)
    assert "3 threads share 2 usable cores" in said[0]


@pytest.mark.parametrize("value", ['"auto"', "null", "[2]", "1e999"])
def test_an_imported_variant_whose_threads_are_no_count_has_one(value):
    assert threads_of(Variant("tempering", "2", None, f'{{"threads": {value}}}', 1.0)) == 1
