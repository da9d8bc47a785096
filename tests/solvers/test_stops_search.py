"""`tempering` for objectives that count stops."""

import subprocess
import sys
from random import Random

import pytest

from solvers import solve
from solvers.algorithms.examples import examples_like
from solvers.algorithms.search import Search
from solvers.algorithms.tempering.stops import run
from solvers.algorithms.tempering.stops.annealing import Steering, anneal, new_annealing
from solvers.algorithms.tempering.stops.best import BestPlan
from solvers.algorithms.tempering.stops.greedy import greedy_placing
from solvers.algorithms.tempering.stops.groups import arrange, new_groups
from solvers.algorithms.tempering.stops.parts import new_parts, reduced
from solvers.evaluation.measures import evaluate
from solvers.model.instance import Instance
from solvers.model.objective import Objective
from solvers.model.shop import changed, prices
from tests.solvers.shops import best_rank, random_shop, rank

STOPS = Objective("stops")
OBJECTIVES = [STOPS, *(Objective(stop_cost=cost) for cost in (0.000001, 0.5, 3, 1_000_000))]


def searched(instance, budget, stream=0):
    """Past the exact search, which `tempering` uses for the smallest shops."""
    search = Search(instance, stream)
    sequence = run.least_cost_with_stops(search, budget)
    return search, evaluate(instance, sequence.tolist(), search.changes)


def sparse(parts, tools, capacity, objective, seed=0):
    random = Random(seed)
    needs = [random.sample(range(tools), random.randint(3, 8)) for _ in range(parts)]
    return Instance(needs, capacity, tools=tools, objective=objective)


@pytest.mark.parametrize("objective", OBJECTIVES, ids=str)
def test_it_finds_the_optimum_of_small_shops(objective):
    for seed in range(12):
        instance = random_shop(seed, parts=6, tools=8, objective=objective, widths=(1,), share=0.5)
        _, found = searched(instance, budget=20_000)
        assert rank(instance, found.switches, found.stops) == pytest.approx(
            best_rank(instance), abs=1e-7, rel=0
        )


@pytest.mark.parametrize("objective", OBJECTIVES, ids=str)
def test_the_last_record_is_the_replayed_cost_in_any_shop(objective):
    for seed in range(20):
        instance = random_shop(seed, parts=1 + 3 * seed, tools=10 + 8 * seed, objective=objective)
        search, found = searched(instance, budget=3_000)
        assert search.improvements[-1][-1] == found.cost
        assert search.evaluations <= 3_000


@pytest.mark.parametrize("objective", [STOPS, Objective(stop_cost=4)], ids=str)
def test_its_plan_is_never_worse_than_the_one_that_its_sequence_would_get(objective):
    for seed in range(15):
        instance = random_shop(seed, parts=40, tools=40, objective=objective, share=0.15)
        found = solve(instance, evaluations=300)
        again = evaluate(instance, found.sequence)
        ours = rank(instance, found.switches, found.stops)
        assert ours <= rank(instance, again.switches, again.stops), seed


@pytest.mark.parametrize("parts", [20, 300], ids=["whole row", "near the cuts"])
@pytest.mark.parametrize("loaded", [[], range(6)], ids=["first fill", "loaded"])
def test_the_annealing_counts_what_the_planner_counts(parts, loaded):
    instance = changed(sparse(parts, 200, 16, Objective(stop_cost=2)), loaded=loaded)
    search = Search(instance)
    reduction = reduced(instance, search.stop)
    placed = new_parts(instance, reduction)
    groups = new_groups(placed)
    arrange(groups, placed, greedy_placing(placed, search.stop))
    state = new_annealing(groups, prices(instance))
    steering = Steering(temperature=0.3, stop_cost=2.0, widest=placed.room + 1)
    anneal(groups, placed, state, steering, 30_000, search.random, search.stop)
    loading = BestPlan(search, reduction, state.best_placing).loading
    assert state.best_switches[0] == loading.switches


def test_it_finds_planted_groups_and_ends_there():
    random = Random(1)
    families = [range(first, first + 12) for first in range(0, 96, 12)]
    halves = [random.sample(family, 12) for family in families for _ in range(2)]
    needs = [tools[start : start + 3] for tools in halves for start in range(0, 12, 3)]
    solution = solve(Instance(needs, 12, objective=STOPS), evaluations=10**7)
    assert (solution.stops, solution.switches, solution.optimal) == (7, 84, True)
    assert solution.evaluations < 10**6


def test_packing_fills_every_slot():
    random = Random(2)
    slots = []
    for _ in range(8):
        first, second = random.randint(26, 49), random.randint(26, 37)
        slots += [first, second, 100 - first - second]
    random.shuffle(slots)
    instance = Instance([[tool] for tool in range(24)], 100, slots=slots, objective=STOPS)
    assert solve(instance, evaluations=1).stops > 7
    assert solve(instance, evaluations=100_000).stops == 7


def test_dearer_stops_are_fewer_and_take_more_switches():
    cheap, dear = (
        solve(sparse(50, 50, 16, objective), evaluations=200_000)
        for objective in (Objective(stop_cost=0.1), STOPS)
    )
    assert dear.stops < cheap.stops
    assert dear.switches > cheap.switches


def test_a_slight_stop_cost_does_as_well_as_the_plain_sequence():
    for seed in range(5):
        plain = sparse(50, 30, 12, Objective(), seed)
        priced = changed(plain, objective=Objective(stop_cost=0.05))
        sequence = solve(plain, evaluations=45_000).sequence  # the head start's share
        assert solve(priced, evaluations=50_000).cost <= evaluate(priced, sequence).cost


@pytest.mark.parametrize("objective", [STOPS, Objective(stop_cost=0.5)], ids=str)
def test_a_budget_repeats_the_plan_with_or_without_a_time_limit(objective):
    instance = sparse(60, 80, 16, objective)
    first = solve(instance, evaluations=80_000)
    assert solve(instance, evaluations=80_000, time_limit=1000).plan == first.plan
    assert solve(instance, evaluations=80_000, seed=1).plan != first.plan


def test_a_search_that_is_stopped_at_once_gives_a_plan():
    instance = random_shop(3, parts=40, tools=30, objective=STOPS)
    search = Search(instance)
    search.stop[0] = 1
    sequence = run.least_cost_with_stops(search, budget=10**9)
    assert evaluate(instance, sequence, search.changes).cost == search.improvements[-1][-1]
    assert search.evaluations == 0


def test_parts_that_need_only_what_is_loaded_take_no_stop():
    instance = Instance([[0], [1, 2], []] * 4, 3, loaded=[0, 1], fixed=[2], objective=STOPS)
    solution = solve(instance)
    assert (solution.stops, solution.switches, solution.optimal) == (0, 0, True)


@pytest.mark.parametrize("slots", [None, [2] * 20], ids=["narrow", "wide"])
def test_the_warm_up_reaches_the_packing(slots, monkeypatch):
    calls = []
    pack = run.pack
    monkeypatch.setattr(run, "pack", lambda *given: calls.append(1) or pack(*given))
    instance = changed(sparse(10, 20, 16, Objective(stop_cost=10)), slots=slots)
    searched(*examples_like(instance), budget=1)
    assert calls


def test_a_plain_run_does_not_import_it():
    program = "import sys, solvers.algorithms.tempering.run; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert "tempering.plain" in modules
    assert "tempering.stops" not in modules
