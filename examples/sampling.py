"""An algorithm as a function: the best of many random orders."""

import numpy as np

from solvers import Instance, count_batch


def solve(
    instance: Instance, rng: np.random.Generator, parameters: dict[str, int], time_limit: float | None
) -> list[int]:
    orders = rng.permuted(np.tile(np.arange(instance.parts), (parameters.get("samples", 1000), 1)), axis=1)
    return list(orders[count_batch(instance, orders).argmin()])
