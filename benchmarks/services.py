"""The CPU time that one busy slot costs Postgres and the broker, and so an estimate of how many they can feed."""

import time
from collections.abc import Iterator

import psutil

from benchmarks.common import print_table, scratch_lab
from benchmarks.scale import TINY
from tests.services import Postgres, Valkey

SLOTS = 2
LONG = (
    "instances = { parts = 40, tools = 60, min_tools = 7, max_tools = 20, capacities = 20 }\nalgorithms = 'tempering'"
)
LOADS = {
    "0.1 ms": (TINY, 40_000, ["--repeats", 40]),
    "0.3 s": (LONG, 100, ["--repeats", 100, "--time-limit", 0.3]),
    "10 s": (LONG, 4, ["--repeats", 4, "--time-limit", 10]),
}


def cpu_seconds(pid: int) -> float:
    """Of a server and its children, living and dead."""
    server = psutil.Process(pid)
    return sum(sum(process.cpu_times()[:4]) for process in [server, *server.children()])


def rows() -> Iterator[list[str]]:
    postgres, valkey = Postgres(), Valkey().start()
    try:
        with scratch_lab() as lab:
            lab.env |= {"TLP_DB": postgres.start().new_database(), "TLP_BROKER": valkey.url}
            servers = int((postgres.data / "postmaster.pid").read_text().split()[0]), valkey.process.pid
            lab.worker(slots=SLOTS)
            for label, (grid, jobs, options) in LOADS.items():
                before, started = list(map(cpu_seconds, servers)), time.perf_counter()
                lab.run("launch", "--grid", lab.write("grid.toml", grid), *options)
                wall = time.perf_counter() - started
                used = [max(cpu_seconds(pid) - earlier, 0.01) for pid, earlier in zip(servers, before, strict=True)]
                per_job, fed = (
                    [f"{cpu / jobs * 1000:.3f}" for cpu in used],
                    [f"{SLOTS * wall / cpu:,.0f}" for cpu in used],
                )
                yield [label, f"{jobs / wall:,.1f}", *per_job, *fed]
    finally:
        valkey.stop()
        postgres.remove()


if __name__ == "__main__":
    per_job, fed = ["Postgres, ms a job", "Broker, ms a job"], ["Slots per Postgres core", "Slots per broker"]
    print_table(["Job length", "Jobs/s", *per_job, *fed], rows())
