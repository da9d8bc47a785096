"""What TLS costs: a grid through a warm worker, with `server --tls` and `--no-tls`."""

import argparse
import time
from collections.abc import Iterator
from contextlib import contextmanager

import runner
from benchmarks.common import print_table, scratch_lab, spread
from tests.lab import Lab
from tests.server.running import CLUSTER, start_server

SLOTS = 2


@contextmanager
def warm_cluster(flag: str) -> Iterator[Lab]:
    with scratch_lab() as lab:
        server = start_server(lab, flag)
        try:
            lab.worker(*CLUSTER, slots=SLOTS)
            runner.launch("quick", cluster=lab.folder / "cluster.env")
            yield lab
        finally:
            server.terminate()
            server.ends()


def jobs_a_second(lab: Lab, grid: str, seed: int) -> float:
    """Over the whole `launch` process. With a new seed, the store has none of the results yet."""
    started = time.perf_counter()
    lab.run("launch", "--grid", grid, "--seed", seed, *CLUSTER)
    seconds = time.perf_counter() - started
    return lab.status(*CLUSTER)["done"] / seconds


def main(rounds: int, grid: str) -> None:
    with warm_cluster("--no-tls") as clear, warm_cluster("--tls") as encrypted:
        rates: dict[Lab, list[float]] = {clear: [], encrypted: []}
        for seed in range(1, rounds + 1):
            for lab in (clear, encrypted) if seed % 2 else (encrypted, clear):
                rates[lab].append(jobs_a_second(lab, grid, seed))
    ratios = [with_tls / without for without, with_tls in zip(*rates.values(), strict=True)]
    row = spread(rates[clear], 0), spread(rates[encrypted], 0), spread(ratios)
    print_table(["Jobs/s, `--no-tls`", "Jobs/s, `--tls`", "Ratio"], [row])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rounds", type=int, nargs="?", default=5)
    parser.add_argument("--grid", default="full")
    main(**vars(parser.parse_args()))
