"""The way in to `tempering`, which picks the search that suits the instance."""

from functools import partial

from solvers.algorithms.search import Search
from solvers.algorithms.tempering.plain import NO_BUDGET, fewest_setups
from solvers.algorithms.tempering.shop.run import fewest_switches_in_shop
from solvers.algorithms.tempering.shop.small import is_small, prove_small_shop
from solvers.algorithms.threads import best_of_threads
from solvers.compiled.jit import Array
from solvers.model.shop import is_plain


def tempering(search: Search, evaluations: int | None = None, threads: int = 1) -> Array:
    """Search until the time limit, the budget of evaluations or a proof of optimality."""
    if not is_plain(search.instance) and is_small(search.instance):
        return prove_small_shop(search)
    budget_each = max(1, evaluations // threads) if evaluations else NO_BUDGET
    methods = [partial(_in_one_thread, budget=budget_each)] * threads
    return best_of_threads(search, methods, is_repeatable=bool(evaluations))


def _in_one_thread(search: Search, budget: int) -> Array:
    if is_plain(search.instance):
        return fewest_setups(search, budget)
    if search.instance.objective.counts_stops:
        from solvers.algorithms.tempering.stops.run import least_cost_with_stops

        return least_cost_with_stops(search, budget)
    return fewest_switches_in_shop(search, budget)
