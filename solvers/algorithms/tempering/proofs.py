"""The two ways to prove a sequence optimal: a lower bound, and counting every sequence."""

import math
from functools import cache
from itertools import permutations

import numpy as np

from solvers.algorithms.search import Search
from solvers.compiled.jit import Array
from solvers.compiled.lanes import LANES

_MOST_PARTS_TO_COUNT_ALL = 10  # 3.6 million sequences, which fit the default time limit
_TAIL_PARTS = 7  # their 5,040 orders are counted in one call


def lower_bound(shared: Array, capacity: int, used_tools: int) -> int:
    """No sequence has fewer setups than this.

    Every tool in use is loaded at least once. Also, two neighbours need at least d3 switches
    between them. A sequence is a spanning tree, so it has at least a minimum tree's switches.
    """
    return max(used_tools, capacity + _minimum_tree_under_d3(shared, capacity))


def _minimum_tree_under_d3(shared: Array, capacity: int) -> int:
    """Its length, by Prim's algorithm."""
    sizes = shared.diagonal()
    is_outside = np.ones(len(sizes), bool)
    to_tree = np.full(len(sizes), np.inf)
    newest = length = 0
    for _ in range(len(sizes) - 1):
        is_outside[newest] = False
        unions = sizes + sizes[newest] - shared[newest]
        to_tree = np.where(is_outside, np.minimum(to_tree, unions - capacity), np.inf)
        newest = int(to_tree.argmin())
        length += max(0, int(to_tree[newest]))
    return length


def can_count_all(parts: int, budget: int) -> bool:
    """The budget must cover every sequence, and as many again for the search that comes first."""
    return parts <= _MOST_PARTS_TO_COUNT_ALL and budget > 2 * math.factorial(parts) + LANES


def best_of_all(search: Search, best_order: Array, best_setups: int) -> Array:
    """Count every sequence, and return the first best. The given one wins a tie."""
    parts = len(best_order)
    head_parts = max(0, parts - _TAIL_PARTS)
    tail_orders = _all_orders(parts - head_parts)
    sequences = np.empty((len(tail_orders), parts), np.int32)
    for head in permutations(range(parts), head_parts):
        if search.stopped and search.improvements:
            return best_order
        rest = np.array([part for part in range(parts) if part not in head], np.int32)
        sequences[:, :head_parts] = head
        sequences[:, head_parts:] = rest[tail_orders]
        setups = search.count(sequences)
        row = setups.argmin()
        if setups[row] < best_setups:
            best_order = sequences[row].copy()
            best_setups = int(setups[row])
            search.record(best_setups)
    search.optimal = True
    return best_order


@cache
def _all_orders(parts: int) -> Array:
    return np.array(list(permutations(range(parts))))
