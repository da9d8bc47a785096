"""Compile or load every kernel. `python -m tests.kernels` fills the cache for the tests."""

from solvers import Instance, Objective
from solvers.algorithms.preparation import prepare_for
from solvers.algorithms.registry import BUILT_IN

SHOPS = [
    Instance([{0}], 2, slots=[slots], loaded=[0], objective=objective)
    for slots in (1, 2)
    for objective in (Objective(), Objective(stop_cost=1), Objective("stops"))
]
LARGE_MAGAZINE = Instance([range(256)], 256)


def prepare_all():
    for shop in SHOPS:
        prepare_for(BUILT_IN["tempering"], shop)
    prepare_for(BUILT_IN["tempering"], LARGE_MAGAZINE)
    for algorithm in reversed(BUILT_IN.values()):  # the check of the wheel starts at the other end
        algorithm.prepare()


if __name__ == "__main__":
    prepare_all()
