"""Three workers in their own network namespaces, one of them cut off for longer than its lease.

It needs root, and a checkout outside /tmp. All runs inside a new network namespace, so the
machine's own network is untouched.
"""

import os
import sys
import time

from benchmarks.common import print_table, scratch_lab
from tests.lab import BIN, Lab, Process
from tests.server.hosts import ip
from tests.services import Postgres, Valkey, wait_for

SERVER = "10.99.0.1"
HOSTS = 2, 3, 4  # the last number of each one's address
CUT_HOST = HOSTS[0]
CUT_AFTER_JOBS = 2000
CUT_SECONDS = 35
LAUNCH = "launch", "--grid", "full", "--repeats", 12

# Each worker has its own /tmp, which is its working folder and its cache.
WORKER = """
    hostname "$1" && mount -t tmpfs none /tmp && cd /tmp && echo apart
    until ip address | grep -q 'inet 10'; do sleep 0.1; done
    XDG_CACHE_HOME=/tmp exec "$0" worker --concurrency 1
"""


def make_network() -> None:
    ip("link set lo up")
    ip("link add lan type bridge")
    ip(f"address add {SERVER}/24 dev lan")
    ip("link set lan up")


def start_worker(lab: Lab, host: int) -> Process:
    command = "--net", "--mount", "--uts", "sh", "-c", WORKER, BIN / "tlp-exp", f"host{host}"
    worker = lab.start(*command, program="unshare").says("apart")
    ip(f"link add to{host} type veth peer name eth0 netns {worker.pid}")
    ip(f"link set to{host} master lan up")
    ip("link set eth0 up", inside=worker.pid)
    ip(f"address add 10.99.0.{host}/24 dev eth0", inside=worker.pid)
    return worker


def launch_and_cut(lab: Lab, postgres: Postgres) -> None:
    launcher = lab.start(*LAUNCH)
    database = lab.db.rpartition("/")[2]
    counting = "SELECT count(*) FROM results"
    wait_for(lambda: postgres.execute(counting, database)[0][0] > CUT_AFTER_JOBS)
    ip(f"link set to{CUT_HOST} down")
    time.sleep(CUT_SECONDS)
    ip(f"link set to{CUT_HOST} up")
    launcher.ends()


def jobs_of_restored_worker(lab: Lab, workers: dict[int, Process]) -> int:
    """It must be of use again without a restart, so it gets a new grid to itself."""
    for host, worker in workers.items():
        if host != CUT_HOST:
            worker.terminate()
            worker.ends()
    lab.start("launch", "--grid", "quick", "--seed", 99).ends()
    return sum(row["host"] == f"host{CUT_HOST}" for row in lab.rows())


def main() -> None:
    make_network()
    postgres = Postgres(SERVER)
    valkey = Valkey(SERVER).start()
    try:
        with (postgres.data / "pg_hba.conf").open("a") as rules:
            rules.write("host all all samenet scram-sha-256\n")
        with scratch_lab() as lab:
            lab.run(*LAUNCH)
            undisturbed = lab.rows()
            lab.env |= {"TLP_DB": postgres.start().new_database(), "TLP_BROKER": valkey.url}
            workers = {host: start_worker(lab, host) for host in HOSTS}
            for worker in workers.values():
                worker.says("worker ready")
            launch_and_cut(lab, postgres)
            rows = lab.rows()
            later_jobs = jobs_of_restored_worker(lab, workers)
    finally:
        valkey.stop()
        postgres.remove()
    pairs = zip(rows, undisturbed, strict=True)
    differing = sum(row["sequence"] != expected["sequence"] for row, expected in pairs)
    figures = {
        "Jobs": len(rows),
        "Done": sum(row["status"] == "done" for row in rows),
        "Run again": sum(row["attempts"] > 1 for row in rows),
        "Differ from an undisturbed run": differing,
        "Later jobs done by the restored worker": later_jobs,
    }
    print_table(list(figures), [[f"{figure:,}" for figure in figures.values()]])
    sys.exit(bool(differing))


if __name__ == "__main__":
    if sys.argv[1:] == ["--inside"]:
        main()
    elif sys.argv[1:]:
        print(__doc__)
    else:
        again = sys.executable, "-m", "benchmarks.partition", "--inside"
        os.execvp("unshare", ["unshare", "--net", *again])
