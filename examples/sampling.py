"""An algorithm as a function: the best of many random orders."""

import numpy as np

from solvers import Instance, count_batch


def solve(
    instance: Instance,
    rng: np.random.Generator,
    parameters: dict[str, int],
    time_limit: float | None,
) -> list[int]:
    samples = parameters.get("samples", 1000)
    orders = np.array([rng.permutation(instance.parts) for _ in range(samples)])
    setups = count_batch(instance, orders)
    return list(orders[setups.argmin()])
