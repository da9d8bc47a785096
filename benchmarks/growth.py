"""Growth with the number of parts: every algorithm under a time cap, and the counter's cost per part."""

import argparse
import time
from collections.abc import Iterator

import numpy as np

from benchmarks.common import print_table
from solvers import Instance, count_batch, solve
from solvers.algorithms.registry import BUILT_IN
from solvers.model.generator import generate_needs


def algorithms(cap: float) -> Iterator[list[str]]:
    """The paper's largest type, scaled: 1.5 tools per part, and a magazine for a third of them."""
    sizes = [Instance(generate_needs(n, n * 3 // 2, n * 7 // 40, n // 2, "growth"), n // 2) for n in (40, 100, 400)]
    for name in BUILT_IN:
        found = [solve(instance, name, time_limit=cap) for instance in sizes]
        yield [f"`{name}`", *(f"{solution.switches:,} in {solution.wall_seconds:.4f} s" for solution in found)]


def counter() -> Iterator[list[str]]:
    cases = []
    for parts in (40, 100, 200, 400, 1000):
        orders = np.tile(np.arange(parts, dtype=np.int32), (2_000_000 // parts, 1))
        instance = Instance(generate_needs(parts, 60, 12, 15, "growth"), 25)
        cases.append((instance, np.random.default_rng(0).permuted(orders, axis=1), []))
    for instance, orders, times in cases * 9:  # in turns, so that a drift in the machine's speed reaches all
        started = time.perf_counter()
        count_batch(instance, orders)
        times.append(time.perf_counter() - started)
    for instance, orders, times in cases:
        yield [f"{instance.parts:,}", f"{np.median(times) / orders.size * 1e9:.1f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=float, default=5, help="the time limit, in seconds")
    print_table(["Algorithm", "40 parts", "100 parts", "400 parts"], algorithms(parser.parse_args().cap))
    print()
    print_table(["Parts (60 tools, 12 to 15 a part, capacity 25)", "ns per part"], counter())
