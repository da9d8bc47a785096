"""GENI's and US's moves, against the edges that they drop and add in Gendreau et al. (1992)."""

from collections import Counter
from itertools import product

import numba
import numpy as np
import pytest

from solvers.algorithms.geni.moves import list_insertions, list_removals
from solvers.algorithms.geni.tour import add_neighbour, new_tour, nodes_after, set_tour


@numba.njit
def fill_cycles(tour, nodes, distances, part, removing, cycles):
    """Write the tour after each move to a row of `cycles`, and return the number of moves."""
    set_tour(tour, nodes, len(nodes))
    for node in nodes:
        add_neighbour(tour, distances, node)
    listed = list_removals(tour, part) if removing else list_insertions(tour, part)
    for move in range(listed):
        if nodes_after(tour, move, cycles[move]) != cycles.shape[1]:
            raise ValueError("a cycle of the wrong size")
    return listed


def edges(*pairs):
    return Counter(frozenset(pair) for pair in pairs)


def cycle_edges(nodes):
    return edges(*zip(nodes, [*nodes[1:], nodes[0]], strict=True))


def changed(nodes, drop, add):
    return frozenset((cycle_edges(nodes) + edges(*add) - edges(*drop)).elements())


def readings(nodes):
    """The tour from each node in each direction, with t[N] = t[0]."""
    for way in (nodes, nodes[::-1]):
        for start in range(len(nodes)):
            yield [*way[start:], *way[: start + 1]]


def insertions(nodes, v, near):
    size = len(nodes)
    for t in readings(nodes):
        if t[0] not in near(v):
            continue
        yield changed(nodes, [(t[0], t[1])], [(t[0], v), (v, t[1])])
        for j, k in product(range(1, size), range(1, size + 1)):
            if t[j] not in near(v) or t[k] not in near(t[1]):
                continue
            drop, add = [(t[0], t[1]), (t[j], t[j + 1])], [(t[0], v), (v, t[j]), (t[1], t[k])]
            if j < k < size:
                yield changed(nodes, [*drop, (t[k], t[k + 1])], [*add, (t[j + 1], t[k + 1])])
            for l in range(2, j + 1):
                if j + 2 <= k and t[l] in near(t[j + 1]):
                    yield changed(
                        nodes,
                        [*drop, (t[l - 1], t[l]), (t[k - 1], t[k])],
                        [*add, (t[l], t[j + 1]), (t[k - 1], t[l - 1])],
                    )


def removals(nodes, v, near):
    last = len(nodes) - 1
    for t in readings(nodes):
        if t[0] != v:
            continue
        drop = [(t[last], v), (v, t[1])]
        yield changed(nodes, drop, [(t[last], t[1])])
        for j, k in product(range(1, last), repeat=2):
            if t[j] not in near(t[1]) or t[k] not in near(t[last]):
                continue
            cut, add = [*drop, (t[k], t[k + 1])], [(t[last], t[k]), (t[1], t[j])]
            if k < j:
                yield changed(nodes, [*cut, (t[j], t[j + 1])], [*add, (t[k + 1], t[j + 1])])
            for l in range(j, k):
                if j >= 2 and t[l] in near(t[k + 1]):
                    yield changed(
                        nodes,
                        [*cut, (t[j - 1], t[j]), (t[l], t[l + 1])],
                        [*add, (t[l + 1], t[j - 1]), (t[l], t[k + 1])],
                    )


@pytest.mark.parametrize("removing", [False, True])
@pytest.mark.parametrize(
    ("parts", "p", "seed"), [(4, 2, 0), (8, 3, 1), (8, 8, 2), (12, 6, 3), (12, 4, 4)]
)
def test_the_moves_are_exactly_the_papers(parts, p, seed, removing):
    rng = np.random.default_rng(seed)
    distances = np.pad(rng.random((parts, parts)), (0, 1))
    distances += distances.T
    nodes = [parts, *rng.permutation(parts).tolist()]
    part = nodes[2] if removing else nodes.pop()
    nodes_afterwards = set(nodes) ^ {part}

    def near(node):
        others = [other for other in nodes if other != node]
        return sorted(others, key=lambda other: distances[node, other])[:p]

    tour = new_tour(parts, p)
    cycles = np.zeros((len(tour.moves), len(nodes_afterwards)), np.int32)
    listed = fill_cycles(tour, np.array(nodes, np.int32), distances, part, removing, cycles)
    made = cycles[:listed].tolist()
    papers_moves = removals if removing else insertions
    assert all(set(cycle) == nodes_afterwards for cycle in made)
    assert {frozenset(cycle_edges(cycle)) for cycle in made} == set(papers_moves(nodes, part, near))
