"""Growth with the number of parts: every algorithm under a time limit, and the counter."""

import argparse
import time
from collections.abc import Iterator

import numpy as np

from benchmarks.common import print_table, random_orders
from solvers import Instance, count_batch, solve
from solvers.algorithms.registry import BUILT_IN
from solvers.model.generator import generate_needs

ALGORITHM_SIZES = 40, 100, 400
COUNTER_SIZES = 40, 100, 200, 400, 1000
PARTS_PER_BATCH = 2_000_000
COUNTER_RUNS = 9


def scaled_instance(parts: int) -> Instance:
    """The paper's largest type, with every size scaled in proportion to its 40 parts."""
    tools = parts * 3 // 2
    capacity = parts // 2
    fewest_tools = parts * 7 // 40
    return Instance(generate_needs(parts, tools, fewest_tools, capacity, "growth"), capacity)


def algorithms(time_limit: float) -> Iterator[list[str]]:
    instances = [scaled_instance(parts) for parts in ALGORITHM_SIZES]
    for name in BUILT_IN:
        solutions = [solve(instance, name, time_limit=time_limit) for instance in instances]
        cells = [f"{each.switches:,} in {each.wall_seconds:.4f} s" for each in solutions]
        yield [f"`{name}`", *cells]


def counter() -> Iterator[list[str]]:
    cases = {}
    for parts in COUNTER_SIZES:
        instance = Instance(generate_needs(parts, 60, 12, 15, "growth"), 25)
        cases[parts] = instance, random_orders(parts, PARTS_PER_BATCH // parts)
    times = {parts: [] for parts in cases}
    # The sizes take turns, so that a drift in the machine's speed reaches all.
    for parts in COUNTER_SIZES * COUNTER_RUNS:
        started = time.perf_counter()
        count_batch(*cases[parts])
        times[parts].append(time.perf_counter() - started)
    for parts, seconds in times.items():
        yield [f"{parts:,}", f"{np.median(seconds) / PARTS_PER_BATCH * 1e9:.1f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=float, default=5, help="the time limit, in seconds")
    header = ["Algorithm", *(f"{parts} parts" for parts in ALGORITHM_SIZES)]
    print_table(header, algorithms(parser.parse_args().cap))
    print()
    print_table(["Parts (60 tools, 12 to 15 a part, capacity 25)", "ns per part"], counter())
