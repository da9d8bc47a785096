"""GENI, GENIUS, GENI* and GENIUS* (the paper's sections 3.2, 3.3 and 4.2).

All four work on a `tour` and list the same `moves`. They differ in the `choice` among those, and
in whether US (unstringing and stringing) follows GENI.
"""

import numpy as np

from solvers.algorithms.geni.choice import CLEARLY_LOWER, Judge, make_best_move, new_judge
from solvers.algorithms.geni.moves import list_insertions, list_removals
from solvers.algorithms.geni.tour import Tour, add_neighbour, new_tour, set_tour
from solvers.algorithms.search import Search
from solvers.compiled.jit import Array, inlined, kernel
from solvers.compiled.memory import is_set
from solvers.evaluation.counter import Counter

_STARTING_NODES = 3  # the paper's "three arbitrary parts", of which the dummy is one


def geni(search: Search, distance: str, p: int, theta: float = 0.0) -> Array:
    """GENI: insert the parts one by one, each by the move that gives the shortest tour."""
    return _run(search, distance, p, theta, by_setups=False, with_us=False)


def genius(search: Search, distance: str, p: int, theta: float = 0.0) -> Array:
    """GENIUS: GENI, then US."""
    return _run(search, distance, p, theta, by_setups=False, with_us=True)


def geni_star(search: Search, distance: str, p: int, theta: float = 0.0) -> Array:
    """GENI*: as GENI, but each part goes in by the move that gives the fewest setups."""
    return _run(search, distance, p, theta, by_setups=True, with_us=False)


def genius_star(search: Search, distance: str, p: int, theta: float = 0.0) -> Array:
    """GENIUS*: GENI*, then US with its moves chosen by setups too."""
    return _run(search, distance, p, theta, by_setups=True, with_us=True)


def _run(
    search: Search, distance: str, p: int, theta: float, *, by_setups: bool, with_us: bool
) -> Array:
    parts, counter = search.instance.parts, search.counter
    tour = new_tour(parts, p)
    distances = search.distances(distance, theta)
    judge = new_judge(tour, counter, distances, search.stop, by_setups=by_setups)
    dummy = np.array([parts], np.int32)
    nodes = np.concatenate([dummy, search.random_sequence(parts)])
    _geni_and_us(nodes, with_us, tour, judge, counter)
    return nodes[1:]


@kernel
def _geni_and_us(nodes: Array, with_us: bool, tour: Tour, judge: Judge, counter: Counter) -> None:
    """`nodes` holds the dummy, then the parts in order of insertion. It ends as the best tour.

    The two phases share a function because each caller of the moves adds to the compile time.
    """
    parts = len(nodes) - 1

    # GENI. If time runs out, the parts not yet inserted stay at the end of `nodes`.
    best_cost = np.inf
    for size in range(len(nodes)):
        if size < _STARTING_NODES:
            set_tour(tour, nodes, size + 1)
        elif is_set(judge.stop):
            break
        else:
            insertions = list_insertions(tour, nodes[size])
            best_cost = make_best_move(tour, insertions, size, judge, counter)
        add_neighbour(tour, judge.distances, nodes[size])
    _copy_tour(tour, nodes)
    if not with_us or parts < _STARTING_NODES:
        return

    # US takes out each part of the best tour in turn and puts it back. It goes on from the new tour
    # even if that is worse, and starts over at a new best.
    position = 1
    while position <= parts and not is_set(judge.stop):
        part = nodes[position]
        removals = list_removals(tour, part)
        make_best_move(tour, removals, parts - 1, judge, counter)
        insertions = list_insertions(tour, part)
        cost = make_best_move(tour, insertions, parts, judge, counter)
        if cost < best_cost * CLEARLY_LOWER:
            best_cost = cost
            _copy_tour(tour, nodes)
            position = 1
        else:
            position += 1


@inlined
def _copy_tour(tour: Tour, nodes: Array) -> None:
    for position in range(tour.size[0]):
        nodes[position] = tour.ring[position]
