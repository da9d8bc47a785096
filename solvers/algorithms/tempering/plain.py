"""Parallel tempering: replicas of the sequence, each at its own temperature, which they trade.

docs/algorithms.md describes the method, and its steps are numbered as here:

1. `covered` sets aside the parts that cost nothing.
2. `settings` chooses the replicas and their temperatures, and `guide` builds their first sequence.
3. `proposals` picks moves that are worth counting. It uses `scans`, which guess the gain of
   `moves` from the `guide`.
4. `counting` counts them.
5. `chains` accepts some, and lets replicas trade temperatures.
6. `proofs` ends the search when its best is optimal.

Only +, -, * and / touch a float, so with a budget of evaluations a seed gives the same result on
every CPU. Rounding counts: reordering a sum may change a result, and then needs a new revision.
"""

import math

import numpy as np

from solvers.algorithms.search import Search
from solvers.algorithms.tempering.chains import advance
from solvers.algorithms.tempering.covered import find_hosts, uncovered_parts, with_covered_parts
from solvers.algorithms.tempering.guide import Guide, greedy_sequence, new_guide
from solvers.algorithms.tempering.proofs import best_of_all, can_count_all, lower_bound
from solvers.algorithms.tempering.replicas import Replicas, new_replicas
from solvers.algorithms.tempering.settings import Regime, choose_settings, reheating, top_heat
from solvers.compiled.jit import Array
from solvers.compiled.lanes import LANES
from solvers.evaluation.counter import ABOVE_ANY_COUNT, load_magazine, new_counter
from solvers.model.instance import MAX_TOOLS

NO_BUDGET = 1 << 62

_COUNT_OF_TOOLS = np.min_scalar_type(MAX_TOOLS)  # the narrower, the quicker a sum
_FEWEST_PARTS_FOR_MOVES = 5  # with fewer, many scans have no move to offer
# A short search comes before counting every sequence, since it often meets the lower bound.
_EVALUATIONS_BEFORE_COUNTING_ALL = 20_000
_BATCHES_PER_CALL = 256  # between calls, the temperatures are adjusted
_BATCHES_PER_RECOUNT = 64  # with a horizon, a new best is noticed only at a recount


def fewest_setups(search: Search, budget: int, rival: Array | None = None) -> Array:
    """The paper's problem, in which the magazine may start loaded. It records setups.

    It starts from the `rival` sequence if that beats its own first one.
    """
    shared = shared_tools(search)
    if search.stopped:
        return np.arange(search.instance.parts)
    return fewest_setups_given(search, shared, find_hosts(shared), budget, rival)


def fewest_setups_given(
    search: Search, shared: Array, hosts: Array, budget: int, rival: Array | None = None
) -> Array:
    """For a caller that has the shared tools and the hosts, which take long with many parts."""
    uncovered = uncovered_parts(hosts)
    evaluations_so_far = search.evaluations
    search.counter = new_counter(search.matrix[uncovered], search.instance.capacity)
    search.counter.evaluations[0] = evaluations_so_far
    if search.instance.loaded:
        load_magazine(search.counter, _is_loaded(search))
    if rival is not None:
        rival = rival.argsort()[uncovered].argsort().astype(np.int32)  # in the new numbers
    best_order = _best_order(search, shared[uncovered][:, uncovered], budget, rival)
    return with_covered_parts(uncovered[best_order], hosts)


def _is_loaded(search: Search) -> Array:
    """By column of the matrix."""
    used = sorted(frozenset().union(*search.instance.needs))
    return np.isin(used, list(search.instance.loaded))


def shared_tools(search: Search) -> Array:
    """[i, j]: the number of tools that both parts need. So [i, i] is the size of part i."""
    parts = search.instance.parts
    users = np.ascontiguousarray(search.matrix.T)  # [tool, part]
    shared = np.zeros((parts, parts), np.int32)
    for part, is_needed in enumerate(search.matrix):
        if search.stopped:
            break
        shared[part] = users[is_needed.nonzero()].sum(axis=0, dtype=_COUNT_OF_TOOLS)
    return shared


def _best_order(search: Search, shared: Array, budget: int, rival: Array | None) -> Array:
    """The best sequence found for the uncovered parts, which are numbered anew from 0."""
    parts = len(shared)
    if parts < _FEWEST_PARTS_FOR_MOVES:
        return best_of_all(search, np.arange(parts), ABOVE_ANY_COUNT)

    capacity = search.counter.capacity
    settings = choose_settings(shared.diagonal(), capacity)
    guide = new_guide(shared, settings.decay)
    start = greedy_sequence(guide, first_part=int(search.random[0]) % parts)
    if rival is not None:
        start = search.fewest_setups(np.array([start, rival]))
    setups = search.count_one(start)
    first_fill = 0 if search.instance.loaded else capacity  # the setups that are no switches
    heats = top_heat(shared, switches=setups - first_fill) * np.array(settings.regime.ladder)
    replicas = new_replicas(search.counter, settings, start, setups, heats)
    unloaded_tools = len(frozenset().union(*search.instance.needs) - search.instance.loaded)
    bound = lower_bound(shared, capacity, first_fill, unloaded_tools)
    bound = max(bound, first_fill + search.lower_bound)

    will_count_all = can_count_all(parts, budget)
    if will_count_all:
        budget = min(_EVALUATIONS_BEFORE_COUNTING_ALL, math.factorial(parts))
    _temper(search, replicas, guide, settings.regime, bound, budget)
    if will_count_all and not search.optimal:
        return best_of_all(search, replicas.best_order, int(replicas.best_setups[0]))
    return replicas.best_order


def _temper(
    search: Search, replicas: Replicas, guide: Guide, regime: Regime, bound: int, budget: int
) -> None:
    parts = len(replicas.best_order)
    heat_by_rung = replicas.heats.copy()
    most_batches = _BATCHES_PER_RECOUNT if replicas.horizon else _BATCHES_PER_CALL
    best_setups = int(replicas.best_setups[0])
    search.record(best_setups)
    while True:
        if regime.reheats:
            replicas.heats[replicas.ladder] = heat_by_rung * reheating(search.evaluations, parts)
        evaluations_left = budget - search.evaluations - 1  # one is held back for a recount
        batches = min(evaluations_left // LANES, most_batches) if best_setups > bound else 0
        # It is called even for no batches, so that a run with the least budget compiles it.
        advance(replicas, guide, search.counter, batches, search.random, search.stop)
        best_setups = int(replicas.best_setups[0])
        search.record(best_setups)
        if batches <= 0 or search.stopped:
            break
    search.optimal = best_setups <= bound
