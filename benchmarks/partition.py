"""Three workers in their own network namespaces, one of them cut off for longer than its lease. Needs root.

Everything runs inside a new network namespace, so the machine's own network is untouched.
"""

import os
import subprocess
import sys
import time
from collections import Counter

from benchmarks.common import print_table, scratch_lab
from tests.lab import BIN
from tests.services import Postgres, Valkey, wait_for

SERVER = "10.99.0.1"
CUT_SECONDS = 35
LAUNCH = "launch", "--grid", "full", "--repeats", 12

# Each worker has its own /tmp, which is its working folder and its cache. It sees only the program itself.
WORKER = """
    hostname "$1" && mount -t tmpfs none /tmp && cd /tmp && echo apart
    until ip address | grep -q 'inet 10'; do sleep 0.1; done
    XDG_CACHE_HOME=/tmp exec "$0" worker --concurrency 1
"""


def ip(*commands: str, inside: int | None = None) -> None:
    for command in commands:
        subprocess.run([*(["nsenter", "-n", "-t", str(inside)] if inside else []), "ip", *command.split()], check=True)


def main() -> None:
    ip("link set lo up", "link add lan type bridge", f"address add {SERVER}/24 dev lan", "link set lan up")
    postgres, valkey = Postgres(SERVER), Valkey(SERVER).start()
    try:
        with (postgres.data / "pg_hba.conf").open("a") as rules:
            rules.write("host all all samenet scram-sha-256\n")
        with scratch_lab() as lab:
            lab.run(*LAUNCH)
            undisturbed = [row["sequence"] for row in lab.rows()]
            lab.env |= {"TLP_DB": postgres.start().new_database(), "TLP_BROKER": valkey.url}
            workers = []
            for n in (2, 3, 4):
                command = "--net", "--mount", "--uts", "sh", "-c", WORKER, BIN / "tlp-exp", f"host{n}"
                workers.append(lab.start(*command, program="unshare").says("apart"))
                ip(f"link add to{n} type veth peer name eth0 netns {workers[-1].pid}", f"link set to{n} master lan up")
                ip("link set eth0 up", f"address add 10.99.0.{n}/24 dev eth0", inside=workers[-1].pid)
            for worker in workers:
                worker.says("worker ready")
            launcher = lab.start(*LAUNCH)
            database = lab.db.rpartition("/")[2]
            wait_for(lambda: postgres.execute("SELECT count(*) FROM results", database)[0][0] > 2000)
            ip("link set to2 down")
            time.sleep(CUT_SECONDS)
            ip("link set to2 up")
            launcher.ends()
            rows = lab.rows()
            # The restored worker must be of use again, without a restart.
            for worker in workers[1:]:
                worker.terminate()
                worker.ends()
            lab.start("launch", "--grid", "quick", "--seed", 99).ends()
            afterwards = Counter(row["host"] for row in lab.rows())
    finally:
        valkey.stop()
        postgres.remove()
    differing = sum(row["sequence"] != expected for row, expected in zip(rows, undisturbed, strict=True))
    figures = (
        len(rows),
        sum(row["status"] == "done" for row in rows),
        sum(row["attempts"] > 1 for row in rows),
        differing,
    )
    header = ["Jobs", "Done", "Run again", "Differ from an undisturbed run", "Later jobs done by the restored worker"]
    print_table(header, [[f"{figure:,}" for figure in (*figures, afterwards["host2"])]])
    sys.exit(bool(differing))


if __name__ == "__main__":
    if sys.argv[1:] == ["--inside"]:
        main()
    elif sys.argv[1:]:
        print(__doc__)
    else:
        os.execvp("unshare", ["unshare", "--net", sys.executable, "-m", "benchmarks.partition", "--inside"])
