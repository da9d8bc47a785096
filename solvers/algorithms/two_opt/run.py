"""2-opt*: from a random order, take the first move that lowers the setups, until none does.

Pairs of positions are tried in a fixed cycle, which goes on from the pair after an improving one.
"""

import numpy as np

from solvers.algorithms.search import Search
from solvers.compiled.jit import Array, inlined, kernel
from solvers.compiled.lanes import LANES, is_set
from solvers.evaluation.counter import Counter, count, lay_out, layout_size, write_segment


def two_opt_star(search: Search, move: str) -> Array:
    """`move` is "exchange" (two parts, as in Crama et al.) or "reverse" (the segment between them)."""
    order, counter = search.random_order(), search.counter
    layout = np.zeros(layout_size(counter, len(order)), np.uint8)
    _descend(order, int(search.count(order[None])[0]), move == "reverse", counter, layout, search.stop)
    return order


@kernel
def _descend(order: Array, setups: int, reverse: bool, counter: Counter, layout: Array, stop: Array) -> None:
    parts = len(order)
    lay_out(counter, layout, order, parts, 0, parts - 1)
    pairs = untried = parts * (parts - 1) // 2
    i, j = 0, 1
    while untried and not is_set(stop):
        lanes = min(LANES, untried)
        a, b = i, j
        for lane in range(lanes):
            write_segment(counter, lane, 0, layout, parts, 0, a, False)
            write_segment(counter, lane, a, layout, parts, b, 1, False)
            write_segment(counter, lane, a + 1, layout, parts, a + 1, b - a - 1, reverse)
            write_segment(counter, lane, b, layout, parts, a, 1, False)
            write_segment(counter, lane, b + 1, layout, parts, b + 1, parts - b - 1, False)
            a, b = _next_pair(a, b, parts)
        count(counter, parts, lanes)
        for lane in range(lanes):
            a, b = i, j
            i, j = _next_pair(i, j, parts)
            untried -= 1
            if counter.setups[lane] < setups:
                setups, untried = counter.setups[lane], pairs
                for step in range((b - a + 1) // 2 if reverse else 1):
                    order[a + step], order[b - step] = order[b - step], order[a + step]
                lay_out(counter, layout, order, parts, a, b)
                break


@inlined
def _next_pair(i: int, j: int, parts: int) -> tuple[int, int]:
    if j + 1 < parts:
        return i, j + 1
    return (i + 1, i + 2) if i + 2 < parts else (0, 1)
