"""Many workers start at once, before their server, on one home folder with nothing compiled.

Their CPU time shows whether each compiled for itself. It fails unless all join, and all is done.
The server and the launcher keep one core to themselves, in place of a machine of their own.
"""

import argparse
import os
import sys
import time

import psutil

from benchmarks.common import print_table, scratch_lab
from tests.lab import Lab, Process
from tests.server.running import CLUSTER, start_server
from tests.services import wait_for

PATIENCE_SECONDS = 1800
SERVERS_CORE, *WORKERS_CORES = sorted(os.sched_getaffinity(0))


def start_worker(lab: Lab) -> Process:
    os.sched_setaffinity(0, WORKERS_CORES)
    worker = lab.start("worker", "--concurrency", 1, *CLUSTER)
    os.sched_setaffinity(0, [SERVERS_CORE])
    return worker


def cpu_until_ready(workers: list[Process]) -> float:
    def are_ready() -> bool:
        assert all(worker.poll() is None for worker in workers), "a worker gave up"
        return all("worker ready" in worker.output for worker in workers)

    wait_for(are_ready, PATIENCE_SECONDS)
    return sum(sum(psutil.Process(worker.pid).cpu_times()[:2]) for worker in workers)


def main(count: int) -> None:
    with scratch_lab() as lab:
        lab.env["XDG_CACHE_HOME"] = str(lab.folder / "cache")
        started = time.monotonic()
        workers = [start_worker(lab) for _ in range(count)]
        server = start_server(lab, "--tls")
        together = cpu_until_ready(workers)
        joining = time.monotonic() - started
        lab.run("launch", "--grid", "quick", *CLUSTER)
        status = lab.status(*CLUSTER)
        for worker in workers:
            worker.terminate()
        for worker in workers:
            worker.ends()
        warm = cpu_until_ready([start_worker(lab)])
        lab.env["XDG_CACHE_HOME"] = str(lab.folder / "another cache")
        cold = cpu_until_ready([start_worker(lab)])
        server.terminate()
        server.ends()
    figures = {
        "Workers that joined": status["workers"][0]["workers"],
        "Seconds until the last was ready": f"{joining:.0f}",
        "Jobs done": f"{status['done']} of {status['total']}",
        "CPU seconds of one that compiles alone": f"{cold:.1f}",
        "CPU seconds of one that finds all compiled": f"{warm:.1f}",
        "CPU seconds of each in the crowd, on average": f"{together / count:.1f}",
    }
    print_table(["", "Measured"], figures.items())
    sys.exit(status["workers"][0]["workers"] != count)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workers", type=int, nargs="?", default=100)
    main(parser.parse_args().workers)
