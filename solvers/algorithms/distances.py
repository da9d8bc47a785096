"""The five distances between parts, d1 to d5 (the paper's section 2). Nothing is rounded."""

import numpy as np

from solvers.compiled.jit import Array, inlined, kernel
from solvers.compiled.memory import is_set

_LEAST_DIVISOR = 0.5  # the paper's guard in d5 against Λ = 0


def distance_matrix(matrix: Array, capacity: int, name: str, theta: float, stop: Array) -> Array:
    """The distances between the rows of a parts × tools matrix.

    The last row and column are those of the paper's dummy, which is at distance 0 from every part.
    """
    parts, tools = matrix.shape
    distances = np.zeros((parts + 1, parts + 1))
    _fill_distances(
        distances,
        number=int(name.removeprefix("d")),
        capacity=capacity,
        theta=float(theta),
        is_needed=np.ascontiguousarray(matrix.T),
        uses=np.zeros(tools, np.int64),
        sizes=np.zeros(parts, np.int64),
        demand=np.zeros(parts, np.int64),
        shared=np.empty(parts, np.int32),
        shared_demand=np.empty(parts, np.int32),
        stop=stop,
    )
    return distances


@kernel
def _fill_distances(
    distances: Array,
    number: int,
    capacity: int,
    theta: float,
    is_needed: Array,  # [tool, part]
    uses: Array,  # space for how many parts need each tool
    sizes: Array,  # for how many tools each part needs
    demand: Array,  # and for the sum of each part's tools' uses
    shared: Array,  # space for the size of each part's intersection with part i
    shared_demand: Array,  # and for the sum of the uses of that intersection's tools
    stop: Array,
) -> None:
    parts = len(sizes)
    _add_up(is_needed, uses, sizes, demand)
    for i in range(parts):
        if is_set(stop):
            return
        for j in range(i):
            shared[j] = shared_demand[j] = 0
        for tool in range(len(uses)):
            if is_needed[tool, i]:
                needs_tool = is_needed[tool]
                tool_uses = uses[tool]
                for j in range(i):
                    shared[j] += needs_tool[j]
                    shared_demand[j] += needs_tool[j] * tool_uses
        for j in range(i):
            union = sizes[i] + sizes[j] - shared[j]
            union_demand = demand[i] + demand[j] - shared_demand[j]
            other_uses = union_demand - sizes[i] - sizes[j]
            distance = _distance(number, union, shared[j], other_uses, parts, capacity, theta)
            distances[i, j] = distances[j, i] = distance


@inlined
def _add_up(is_needed: Array, uses: Array, sizes: Array, demand: Array) -> None:
    """numpy would take longer to start these sums than a tiny job takes."""
    for tool in range(len(uses)):
        needs_tool = is_needed[tool]
        tool_uses = 0
        for part in range(len(sizes)):
            tool_uses += needs_tool[part]
        uses[tool] = tool_uses
        for part in range(len(sizes)):
            sizes[part] += needs_tool[part]
            demand[part] += needs_tool[part] * tool_uses


@inlined
def _distance(
    number: int, union: int, shared: int, other_uses: int, parts: int, capacity: int, theta: float
) -> float:
    """`other_uses` is the paper's Λ: how often the other parts need a tool of the union."""
    most_uses = (parts - 2) * union  # the largest possible Λ; 0 with two parts or no tools
    if number == 1:
        return capacity - shared
    if number == 2:
        return union - shared
    if number == 3:
        return max(0, union - capacity)
    if number == 4:
        return max(0.0, union - theta * capacity * other_uses / max(most_uses, 1))
    weighted_d2 = (capacity + 1) / capacity * union - shared
    return weighted_d2 * most_uses / max(other_uses, _LEAST_DIVISOR)
