"""The CPU time that one busy slot costs Postgres and the broker, and so how many they can feed."""

import argparse
from collections.abc import Iterator

import psutil

from benchmarks.common import print_table, scratch_lab, timed
from benchmarks.grids import LONG, TINY
from tests.services import Postgres, Valkey

SLOTS = 2
CLOCK_TICK = 0.01  # the least CPU time that can be measured, in seconds
# A grid, its number of jobs and its options, by the length of a job.
LOADS = {
    "0.1 ms": (TINY, 40_000, ["--repeats", 40]),
    "0.3 s": (LONG, 100, ["--repeats", 100, "--time-limit", 0.3]),
    "10 s": (LONG, 4, ["--repeats", 4, "--time-limit", 10]),
}


def cpu_seconds(pid: int) -> float:
    """Of a server and its children, living and dead."""
    server = psutil.Process(pid)
    total = 0.0
    for process in [server, *server.children()]:
        times = process.cpu_times()
        total += times.user + times.system + times.children_user + times.children_system
    return total


def rows() -> Iterator[list[str]]:
    postgres = Postgres()
    valkey = Valkey().start()
    try:
        with scratch_lab() as lab:
            lab.env |= {"TLP_DB": postgres.start().new_database(), "TLP_BROKER": valkey.url}
            postmaster = int((postgres.data / "postmaster.pid").read_text().split()[0])
            servers = postmaster, valkey.process.pid
            lab.worker(slots=SLOTS)
            for label, (grid, jobs, options) in LOADS.items():
                before = {pid: cpu_seconds(pid) for pid in servers}
                wall = timed(lab, "launch", "--grid", lab.write("grid.toml", grid), *options)
                used = [max(cpu_seconds(pid) - before[pid], CLOCK_TICK) for pid in servers]
                per_job = [f"{cpu / jobs * 1000:.3f}" for cpu in used]
                slots_fed = [f"{SLOTS * wall / cpu:,.0f}" for cpu in used]
                yield [label, f"{jobs / wall:,.1f}", *per_job, *slots_fed]
    finally:
        valkey.stop()
        postgres.remove()


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    header = ["Job length", "Jobs/s", "Postgres, ms a job", "Broker, ms a job"]
    header += ["Slots per Postgres core", "Slots per broker"]
    print_table(header, rows())
