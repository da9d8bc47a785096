"""`tempering` with a tool table, and on small shops under every objective."""

import subprocess
import sys
import threading
from itertools import islice

import pytest

from solvers import solve
from solvers.algorithms.tempering import TEMPERING
from solvers.evaluation.measures import evaluate, recount
from solvers.model.instance import Instance
from solvers.model.objective import Objective
from solvers.model.shop import changed, is_plain
from tests.solvers.shops import OBJECTIVES, best_rank, random_shop, rank


def shops(count, *arguments, **keywords):
    drawn = (random_shop(seed, *arguments, **keywords) for seed in range(10 * count))
    return islice((shop for shop in drawn if not is_plain(shop)), count)


def halted_at_once(shop):
    halt = threading.Event()
    halt.set()
    return recount(shop, TEMPERING.run(shop, TEMPERING.variant(None, {}, None), 0, halt))


@pytest.mark.parametrize("objective", OBJECTIVES, ids=repr)
def test_a_small_shop_gets_the_proven_optimum_of_exhaustive_search(objective):
    for seed in range(35):
        shop = random_shop(seed, 1 + seed % 7, 8, objective)
        solution = solve(shop)
        assert rank(shop, solution.switches, solution.stops) == best_rank(shop), seed
        assert solution.optimal


@pytest.mark.parametrize("objective", [Objective(), Objective(stop_cost=2)], ids=repr)
def test_a_small_shop_with_many_tools_is_proved(objective):
    for shop in shops(3, 7, 100, objective, widths=(1, 2, 3)):
        assert solve(shop, time_limit=60).optimal


def test_a_small_shop_that_is_cut_short_is_not_called_optimal():
    assert not halted_at_once(random_shop(0, 7, 600, Objective(stop_cost=2), (1, 2, 3))).optimal


def test_loaded_and_fixed_tools_of_one_slot_are_proved_by_the_papers_counter():
    for shop in shops(10, 9, 7, widths=(1,), share=0.6):
        solution = solve(shop, evaluations=10**6)
        assert (solution.switches, solution.optimal) == (best_rank(shop), True)
        assert solution.improvements[-1][2] == solution.switches


def test_with_wide_tools_the_search_finds_the_optimum_and_its_bound_holds():
    for shop in shops(10, 9, 7, widths=(1, 2, 3), share=0.6):
        solution = solve(shop, evaluations=100_000)
        assert solution.lower_bound <= best_rank(shop) == solution.switches
        assert solution.optimal == (solution.lower_bound == solution.switches)


def test_a_long_sequence_starts_with_the_part_whose_tools_are_loaded():
    chain = [{part, part + 1} for part in range(40)]
    solution = solve(Instance(chain, 2, loaded=[39, 40]), evaluations=100_000)
    assert (solution.sequence, solution.optimal) == (tuple(range(39, -1, -1)), True)


def test_knowing_the_widths_beats_ignoring_them():
    shop = random_shop(3, 30, 40, widths=(1, 1, 4), share=0.25)
    blind = solve(Instance(shop.needs, shop.capacity), evaluations=100_000)
    assert solve(shop, evaluations=100_000).switches < evaluate(shop, blind.sequence).switches


def test_a_budget_is_kept_and_makes_the_result_repeatable():
    shop = random_shop(1, 30, 40, widths=(1, 2, 3))
    first, second = (solve(shop, evaluations=20_000) for _ in range(2))
    assert (first.plan, first.evaluations) == (second.plan, 20_000)
    assert first.improvements[-1][2] == first.switches


def test_a_shop_too_large_for_the_papers_counter_is_searched_too():
    shop = random_shop(1, 2_100, 300, widths=(1, 2), share=0.02)
    assert solve(shop, evaluations=20).switches < 0.7 * evaluate(shop, range(2_100)).switches


def test_a_search_that_is_halted_at_once_has_a_plan():
    assert len(halted_at_once(random_shop(1, 50, 40, widths=(1, 2))).plan) == 50


@pytest.mark.parametrize("parts", [1, 12])
def test_a_magazine_full_of_fixed_tools_needs_no_change(parts):
    solution = solve(changed(Instance([{0}] * parts, 3), slots=[3], fixed=[0]))
    assert (solution.setups, solution.optimal) == (0, True)


LOADED_KERNELS = """
import gc, itertools
from numba.core.dispatcher import Dispatcher
from solvers import solve
from solvers.algorithms.preparation import prepare_for
from solvers.algorithms.tempering import TEMPERING
from solvers.model.instance import Instance
from tests.solvers.shops import OBJECTIVES, random_shop

def loaded():
    kernels = [each for each in gc.get_objects() if isinstance(each, Dispatcher)]
    return {(each.__module__, signature) for each in kernels for signature in each.signatures}

solve(Instance([{0}, {1}], 1))
assert not [module for module, _ in loaded() if "shop" in module or "planning" in module]
for objective, widths in itertools.product(OBJECTIVES, [(1,), (1, 2)]):
    shops = [random_shop(1, parts, 20, objective, widths) for parts in (5, 30)]
    prepare_for(TEMPERING, shops[0])
    prepared = loaded()
    for shop in shops:
        solve(shop, evaluations=5_000)
    assert loaded() == prepared, loaded() - prepared

large = Instance([range(part * 50, part * 50 + 150) for part in range(30)], 256)
prepare_for(TEMPERING, large)
prepared = loaded()
solve(large, evaluations=5_000)
assert loaded() == prepared, loaded() - prepared
"""


def test_a_plain_run_loads_no_kernel_of_a_shop_and_preparing_loads_all(pytestconfig):
    subprocess.run([sys.executable, "-c", LOADED_KERNELS], cwd=pytestconfig.rootpath, check=True)


@pytest.mark.parametrize(("parts", "is_told"), [(6, False), (20, True)])
def test_exact_says_when_a_shop_is_too_large_for_it(caplog, parts, is_told):
    solve(random_shop(1, parts, 12, Objective(stop_cost=5)), "exact", time_limit=0.02)
    assert ("it runs tempering" in caplog.text) == is_told
