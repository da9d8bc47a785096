"""Parallel tempering: replicas of the sequence, each at its own temperature, which neighbours trade.

Its constants were chosen on generated instances. Only +, -, * and / touch a float, so with an evaluation budget
a seed gives the same result on every CPU.
"""

import math
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from solvers.algorithms.search import Search
from solvers.algorithms.tempering.chains import Choosiness, Replicas, advance, new_replicas
from solvers.algorithms.tempering.moves import Guide, new_guide
from solvers.compiled.jit import Array
from solvers.compiled.lanes import LANES
from solvers.evaluation.counter import new_counter

_FEWEST_FOR_MOVES = 5
_MOST_TO_ENUMERATE = 10


class _Regime(NamedTuple):
    """Settings for sequences of up to so many parts. The longer, the fewer replicas and moves it can afford."""

    parts: float
    ladder: tuple[float, ...]  # each replica's odds of accepting one more setup, as a share of the hottest's
    choosiness: Choosiness
    reheats: bool = False


_REGIMES = (
    _Regime(45, (0.08, 0.21, 0.34, 0.47, 0.6, 0.74, 0.87, 1), Choosiness(passes=4.5, spread=1.0), reheats=True),
    _Regime(120, (0.27, 0.5, 0.75, 1), Choosiness(passes=3.5, spread=0.4)),
    _Regime(300, (0.25, 0.75), Choosiness(passes=2.5, spread=0.3)),
    _Regime(math.inf, (0.25,), Choosiness(passes=1.5, spread=0.2)),
)


def tempering(search: Search, evaluations: int | None = None) -> Array:
    """Search until the time limit, the evaluation budget or a proof of optimality."""
    capacity, sizes = search.instance.capacity, search.matrix.sum(axis=1, dtype=np.int32)
    shared = capacity - search.distances("d1")[:-1, :-1].astype(np.int32)
    if search.stopped:
        return np.arange(len(sizes))
    np.fill_diagonal(shared, sizes)
    host = _hosts(shared)
    kept = np.flatnonzero(host == np.arange(len(host)))
    search.counter = new_counter(search.matrix[kept], capacity)
    order = _best_order(search, shared[kept][:, kept], evaluations or 1 << 62)
    place = np.zeros(len(host), np.int64)
    place[kept[order]] = np.arange(len(kept))
    return np.lexsort((host != np.arange(len(host)), place[host]))


def _hosts(shared: Array) -> Array:
    """For each part, the largest that needs all its tools. Straight after that one it costs nothing."""
    sizes = shared.diagonal()
    hosts: Array = np.where(shared == sizes[:, None], sizes, -1).argmax(axis=1)
    return hosts


def _best_order(search: Search, shared: Array, budget: int) -> Array:
    parts = len(shared)
    if parts < _FEWEST_FOR_MOVES:
        return _enumerate(search, np.arange(parts), 1 << 62)
    # The larger the magazine against a part, the further a part's effect reaches.
    reach = search.counter.capacity * parts / int(shared.trace())
    guide = new_guide(shared, decay=min(0.7, 0.36 + 0.1 * reach))
    horizon = int(8 * reach) if parts >= 12 * int(8 * reach) else 0
    regime = _REGIMES[-1] if horizon else next(regime for regime in _REGIMES if parts <= regime.parts)
    start = _greedy(search, guide)
    setups, bound = int(search.count(start[None])[0]), _lower_bound(search, shared)
    odds = _hottest(shared, setups - search.counter.capacity) * np.array(regime.ladder)
    replicas = new_replicas(search.counter, start, setups, odds, regime.choosiness, horizon)
    enumerable = parts <= _MOST_TO_ENUMERATE and budget > 2 * math.factorial(parts) + LANES
    _temper(search, replicas, guide, regime, bound, min(20_000, math.factorial(parts)) if enumerable else budget)
    if enumerable and not search.optimal:
        return _enumerate(search, replicas.best[:-1], replicas.best[-1])
    return replicas.best[:-1]


def _hottest(shared: Array, switches: int) -> float:
    """The hottest replica's odds. With few switches, or parts that share few tools, moves differ little and less
    heat is enough."""
    parts, sizes = len(shared), shared.diagonal().astype(np.int64)
    pairs = parts * (parts - 1)
    mean = int(shared.sum(dtype=np.int64) - sizes.sum()) / pairs
    variance = int(np.einsum("ij,ij", shared, shared, dtype=np.int64) - sizes @ sizes) / pairs - mean * mean
    return min(0.2, 0.04 * max(switches, 1) / parts, 0.2 * max(variance, 400 / (parts * parts)))


def _temper(search: Search, replicas: Replicas, guide: Guide, regime: _Regime, bound: int, budget: int) -> None:
    odds, period = replicas.odds.copy(), 4 * len(replicas.best) ** 3
    search.record(int(replicas.best[-1]))
    while True:
        if regime.reheats:  # a short sequence settles early, so the whole ladder cools again and again
            replicas.odds[replicas.ladder] = odds * (2 - 1.7 * (search.evaluations % period) / period)
        batches = 0 if replicas.best[-1] <= bound else (budget - search.evaluations - 1) // LANES
        advance(
            replicas, guide, search.counter, min(batches, 64 if replicas.horizon else 256), search.random, search.stop
        )
        search.record(int(replicas.best[-1]))
        if batches <= 0 or search.stopped:
            search.optimal = bool(replicas.best[-1] <= bound)
            return


def _greedy(search: Search, guide: Guide) -> Array:
    """From a random part, keep appending the one with most affinity to the last few."""
    order = search.random_order(len(guide.affinity) - 1)
    pull, placed = np.zeros((2, len(order)), np.float32)
    for position in range(1, len(order)):
        placed[order[position - 1]] = -np.inf
        pull = pull * guide.decay + guide.affinity[order[position - 1], :-1]
        order[position] = (pull + placed).argmax()
    return order


def _lower_bound(search: Search, shared: Array) -> int:
    """Every tool is loaded once; and the switches are at least d3 along the sequence, which is a spanning tree."""
    capacity, sizes = search.counter.capacity, shared.diagonal()
    gap, outside = np.full(len(sizes), np.inf), np.ones(len(sizes), bool)
    newest = tree = 0
    for _ in range(len(sizes) - 1):
        outside[newest] = False
        gap = np.where(outside, np.minimum(gap, sizes + sizes[newest] - shared[newest] - capacity), np.inf)
        newest = int(gap.argmin())
        tree += max(0, int(gap[newest]))
    return max(search.matrix.shape[1], capacity + tree)


def _enumerate(search: Search, best: Array, fewest: int) -> Array:
    """Count every order, a few thousand at a time."""
    parts = len(best)
    tails = _orders(min(parts, 7))
    rows = np.empty((len(tails), parts), np.int32)
    for head in permutations(range(parts), parts - tails.shape[1]):
        if search.stopped and search.improvements:
            return best
        rows[:, : len(head)] = head
        rows[:, len(head) :] = np.array([part for part in range(parts) if part not in head], np.int32)[tails]
        setups = search.count(rows)
        if setups.min() < fewest:
            best, fewest = rows[setups.argmin()].copy(), int(setups.min())
            search.record(fewest)
    search.optimal = True
    return best


@cache
def _orders(parts: int) -> Array:
    return np.array(list(permutations(range(parts))))
