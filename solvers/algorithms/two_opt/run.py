"""2-opt* (the paper's sections 3.3 and 4.2): make any move that lowers the setups, until none does.

A move is a pair of positions i < j. The pairs are tried in a fixed cycle. The first that improves
is made, and the cycle goes on from the pair after it.
"""

from solvers.algorithms.search import Search
from solvers.compiled.jit import Array, inlined, kernel
from solvers.compiled.lanes import LANES
from solvers.compiled.memory import is_set
from solvers.evaluation.counter import Counter, count, lay_out, new_layout, write_segment


def two_opt_star(search: Search, move: str) -> Array:
    """2-opt*, from a random sequence.

    A move exchanges two parts, as in Crama et al. With "reverse" it also turns those between.
    """
    parts, counter = search.instance.parts, search.counter
    sequence = search.random_sequence(parts)
    setups = search.count_one(sequence)
    reverses = move == "reverse"
    _descend(sequence, setups, reverses, counter, new_layout(counter, parts), search.stop)
    return sequence


@kernel
def _descend(
    sequence: Array, setups: int, reverses: bool, counter: Counter, layout: Array, stop: Array
) -> None:
    parts = len(sequence)
    lay_out(counter, layout, sequence, 0, parts)
    pairs = parts * (parts - 1) // 2
    untried = pairs  # since the last improvement
    next_i, next_j = 0, 1
    while untried and not is_set(stop):
        # Count the next pairs' moves, one in each lane.
        lanes = min(LANES, untried)
        i, j = next_i, next_j
        for lane in range(lanes):
            write_segment(counter, lane, 0, layout, 0, i)
            write_segment(counter, lane, i, layout, j, j + 1)
            write_segment(counter, lane, i + 1, layout, i + 1, j, reverses)
            write_segment(counter, lane, j, layout, i, i + 1)
            write_segment(counter, lane, j + 1, layout, j + 1, parts)
            i, j = _pair_after(i, j, parts)
        count(counter, parts, lanes)

        # Go through the same pairs again, up to the first that improves.
        for lane in range(lanes):
            i, j = next_i, next_j
            next_i, next_j = _pair_after(i, j, parts)
            untried -= 1
            if counter.setups[lane] < setups:
                setups = counter.setups[lane]
                untried = pairs
                _make_move(sequence, i, j, reverses)
                lay_out(counter, layout, sequence, i, j + 1)
                break


@inlined
def _pair_after(i: int, j: int, parts: int) -> tuple[int, int]:
    if j + 1 < parts:
        return i, j + 1
    if i + 2 < parts:
        return i + 1, i + 2
    return 0, 1


@inlined
def _make_move(sequence: Array, i: int, j: int, reverses: bool) -> None:
    exchanges = (j - i + 1) // 2 if reverses else 1
    for step in range(exchanges):
        sequence[i + step], sequence[j - step] = sequence[j - step], sequence[i + step]
