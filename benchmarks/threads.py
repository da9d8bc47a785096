"""How much sooner `tempering` reaches a value with more threads.

An instance's value is what one thread finds in a short run with a seed of its own. Each timed run
ends when it has that value, or at a limit.
"""

import argparse
import math
import statistics
from pathlib import Path

from benchmarks.common import ENDLESS_BUDGET, print_table
from solvers import Instance, read_instance, solve
from solvers.solving import solve_with

SEED_OF_VALUE = 1_000_000
LIMIT_PER_SECOND = 4  # of that short run


def seconds_to_reach(
    instance: Instance, setups: int, threads: int, seed: int, limit: float
) -> float:
    solution = solve_with(
        instance,
        "tempering",
        None,
        seed,
        limit,
        {"threads": threads, "evaluations": ENDLESS_BUDGET},
        lambda standing: standing.best is None or standing.best[-1] > setups,
    )
    times = [seconds for seconds, _, found in solution.improvements if found <= setups]
    return min(times, default=math.inf)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seconds", type=float, default=1, help="of the run that sets the value")
    parser.add_argument("--seeds", type=int, default=5)
    given = parser.parse_args()
    limit = LIMIT_PER_SECOND * given.seconds
    alone: list[float] = []
    together: list[float] = []
    ratios = []
    for instance in map(read_instance, given.files):
        short_run = solve(
            instance, seed=SEED_OF_VALUE, time_limit=given.seconds, evaluations=ENDLESS_BUDGET
        )
        for seed in range(given.seeds):
            # The seeds differ, or the first of the threads would repeat the lone search.
            one = seconds_to_reach(instance, short_run.setups, 1, 2 * seed, limit)
            more = seconds_to_reach(instance, short_run.setups, given.threads, 2 * seed + 1, limit)
            alone.append(one)
            together.append(more)
            if math.isfinite(min(one, more)):
                ratios.append(one / more)
    rows = [
        [threads, len(times), times.count(math.inf), f"{statistics.median(times):.3f}"]
        for threads, times in ((1, alone), (given.threads, together))
    ]
    print_table(["Threads", "Runs", "Not there by the limit", "Median, s"], rows)
    print(f"\nRatio of the medians: {statistics.median(alone) / statistics.median(together):.2f}")
    print(f"Median ratio of a pair: {statistics.median(ratios):.2f}")


if __name__ == "__main__":
    main()
