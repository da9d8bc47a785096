"""Proven lower bounds: no sequence of an instance needs less."""

import numpy as np
from numpy.typing import NDArray

from solvers.model.instance import Instance, digest, masks, used_tools

# The tree's work grows with the square of its parts. Leaving parts out never adds a switch, so a
# bound for the largest parts holds for all.
_MOST_PARTS_IN_TREE = 300

_MOST_BOUNDS_KEPT = 10_000
_bounds: dict[str, int] = {}  # by digest, since a worker runs many jobs on each instance


def fewest_switches(instance: Instance) -> int:
    """No sequence has fewer switches than this."""
    key = digest(instance)
    if (bound := _bounds.get(key)) is None:
        if len(_bounds) >= _MOST_BOUNDS_KEPT:
            _bounds.clear()
        bound = _bounds[key] = _worked_out(instance)
    return bound


def _worked_out(instance: Instance) -> int:
    largest = sorted(masks(instance), key=int.bit_count, reverse=True)[:_MOST_PARTS_IN_TREE]
    shared = np.array([[(one & other).bit_count() for other in largest] for one in largest])
    beyond_first_fill = used_tools(instance) - instance.capacity
    return max(beyond_first_fill, minimum_tree_under_d3(shared, instance.capacity))


def minimum_tree_under_d3(shared: NDArray[np.int_], capacity: int) -> int:
    """Its length, by Prim's algorithm. `shared[i, j]` counts the tools that both parts need.

    Two neighbours need at least d3 switches between them. A sequence is a spanning tree, so it has
    at least a minimum tree's switches.
    """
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
