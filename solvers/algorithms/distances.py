"""The five distances between parts of the paper's section 2. Nothing is rounded."""

import numpy as np

from solvers.compiled.jit import Array, inlined, kernel
from solvers.compiled.lanes import is_set


def distance_matrix(matrix: Array, capacity: int, name: str, theta: float, stop: Array) -> Array:
    """Distances `d1` to `d5` between the rows of a parts × tools matrix, with a last node at 0 from all."""
    parts = len(matrix)
    distances = np.zeros((parts + 1, parts + 1))
    uses = matrix.sum(axis=0, dtype=np.int64)
    totals = np.array([matrix.sum(axis=1, dtype=np.int64), np.einsum("pt,t->p", matrix, uses)])
    users = np.ascontiguousarray(matrix.T)
    _fill(distances, users, uses, totals, np.empty((2, parts), np.int32), int(name[1]), capacity, float(theta), stop)
    return distances


@kernel
def _fill(
    distances: Array,
    users: Array,
    uses: Array,
    totals: Array,
    common: Array,
    number: int,
    capacity: int,
    theta: float,
    stop: Array,
) -> None:
    sizes, demand, shared, shared_demand = totals[0], totals[1], common[0], common[1]
    parts = len(sizes)
    for i in range(parts):
        if is_set(stop):
            return
        for j in range(i):
            shared[j] = shared_demand[j] = 0
        for tool in range(len(users)):
            if users[tool, i]:
                needs, weight = users[tool], uses[tool]
                for j in range(i):
                    shared[j] += needs[j]
                    shared_demand[j] += needs[j] * weight
        for j in range(i):
            union = sizes[i] + sizes[j] - shared[j]
            others = demand[i] + demand[j] - shared_demand[j] - sizes[i] - sizes[j]
            distances[i, j] = distances[j, i] = _distance(number, union, shared[j], others, parts, capacity, theta)


@inlined
def _distance(number: int, union: int, shared: int, others: int, parts: int, capacity: int, theta: float) -> float:
    """`others` is the paper's Λ: how often the other parts need a tool of the union."""
    most = (parts - 2) * union  # the largest possible Λ; 0 with two parts or no tools
    if number == 1:
        return capacity - shared
    if number == 2:
        return union - shared
    if number == 3:
        return max(0, union - capacity)
    if number == 4:
        return max(0.0, union - theta * capacity * others / max(most, 1))
    return ((capacity + 1) / capacity * union - shared) * most / max(others, 0.5)
