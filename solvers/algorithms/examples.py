"""Tiny instances on which a short run compiles or loads kernels, before any clock starts.

There is one for each kind of instance that has kernels of its own.
"""

from functools import cache

from solvers.model.instance import MAX_SMALL_CAPACITY, Instance, used_tools
from solvers.model.objective import Objective
from solvers.model.shop import changed, has_cheap_stops, has_wide_tools, is_plain

_PARTS = 12
# Large enough to reach every kernel: parts in a ring, none of which covers another.
_RING = [{part, (part + 1) % _PARTS, (part + 5) % _PARTS} for part in range(_PARTS)]

PLAIN_EXAMPLE = Instance(_RING, 4)

_LARGE_CAPACITY = MAX_SMALL_CAPACITY + 1


def examples_like(instance: Instance) -> tuple[Instance, ...]:
    """Together they reach the kernels that the instance and any of its subproblems need."""
    has_few_tools = is_plain(instance) and used_tools(instance) < _LARGE_CAPACITY
    if instance.capacity < _LARGE_CAPACITY or has_few_tools:
        return (_small_example(instance),)
    return _small_example(instance), _large_example()


def _small_example(instance: Instance) -> Instance:
    if is_plain(instance):
        return PLAIN_EXAMPLE
    objective = instance.objective
    if objective.counts_stops:
        objective = Objective(stop_cost=1) if has_cheap_stops(instance) else Objective("stops")
    return _shop_example(objective, has_wide_tools(instance))


@cache
def _shop_example(objective: Objective, is_wide: bool) -> Instance:
    slots = [2 if is_wide and tool % 2 else 1 for tool in range(_PARTS)]
    return changed(Instance(_RING, 6), slots=slots, loaded=[0], objective=objective)


@cache
def _large_example() -> Instance:
    """The plain one, with many copies of each tool."""
    copies = _LARGE_CAPACITY // PLAIN_EXAMPLE.capacity
    needs = [{tool * copies + copy for tool in part for copy in range(copies)} for part in _RING]
    return Instance(needs, _LARGE_CAPACITY)
