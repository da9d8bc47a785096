"""examples/slurm.sbatch on a real one-node Slurm, with scancel and a job that runs out of time.

It needs root, and Debian's slurm-wlm and munge. Its Slurm is private, in namespaces of its own.
It exits with 1 unless every job is done, and none with what the solver prints when it is cut short.
"""

import csv
import os
import subprocess
import sys

from benchmarks.common import print_table, scratch_lab
from tests.lab import ROOT, Lab
from tests.services import wait_for

JOBS = 400
PATIENCE_SECONDS = 600
WHOLE, CUT_SHORT = "1 2 3 4 5 6 7 8 9 10", "10 9 8 7 6 5 4 3 2 1"

SOLVER = f"""
    trap 'echo {CUT_SHORT}; exit 0' TERM
    echo started >> starts
    while [ -e hold ]; do sleep 0.2; done
    echo {WHOLE}
"""
GRID = f"""
    [instances]
    parts = 10
    tools = 10
    min_tools = 2
    max_tools = 4
    capacities = 4
    count = {JOBS}

    [algorithms]
    name = "theirs"
    command = ["sh", "solver.sh", "{{instance}}"]
    pattern = '.+'
"""
SLURM_CONF = """
    ClusterName=trial
    SlurmctldHost=localhost
    SlurmUser=root
    AuthInfo=socket={folder}/munge.socket
    StateSaveLocation={folder}/state
    SlurmdSpoolDir={folder}/spool
    SlurmctldPidFile={folder}/slurmctld.pid
    SlurmdPidFile={folder}/slurmd.pid
    MailProg=/bin/true
    ProctrackType=proctrack/linuxproc
    SelectType=select/cons_tres
    SelectTypeParameters=CR_Core_Memory
    SlurmdParameters=config_overrides
    NodeName=localhost CPUs=8 RealMemory=16000
    PartitionName=all Nodes=ALL Default=YES State=UP
"""


class Slurm:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        folder = lab.folder
        lab.env["SLURM_CONF"] = str(lab.write("slurm.conf", SLURM_CONF.format(folder=folder)))
        self.run("mungekey", "--keyfile", "munge.key")
        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
        lab.start("-F", "--force", f"--socket={folder}/munge.socket", *files, program="munged")
        wait_for((folder / "munge.socket").exists)
        lab.start("-D", program="slurmctld")
        lab.start("-D", program="slurmd")
        wait_for(lambda: "idle" in self.run("sinfo"))

    def run(self, *command: object) -> str:
        place = {"cwd": self._lab.folder, "env": self._lab.env}
        return subprocess.check_output(list(map(str, command)), text=True, **place).strip()

    def submit(self, *arguments: object) -> str:
        return self.run("sbatch", "--parsable", *arguments)

    def final_state(self, job: str) -> str:
        wait_for(lambda: not self.run("squeue", "--noheader", "--jobs", job), PATIENCE_SECONDS)
        return self.run("squeue", "--noheader", "--states=all", "--jobs", job, "--format=%T")


def await_starts(lab: Lab, jobs: int) -> None:
    wait_for(lambda: len(lab.read("starts").split()) >= jobs, PATIENCE_SECONDS)


def disturbed_run(lab: Lab, slurm: Slurm) -> dict[str, str]:
    """Each event comes while its workers hold a job. Returns how Slurm says that they ended."""
    states = {}
    example = ROOT / "examples/slurm.sbatch", "grid.toml"
    lab.env |= {"WORKERS": "2", "CORES": "1"}
    server = slurm.submit(*example)
    without_max_time = "exec tlp-exp worker --cluster cluster.env --allow grid.toml"
    short_lived = slurm.submit("--time=1", "--mem=1G", f"--wrap={without_max_time}")
    await_starts(lab, 3)
    worker, _ = slurm.run("squeue", "--noheader", "--name=tlp-worker", "--format=%i").split()
    slurm.run("scancel", worker)
    states["A worker, by scancel"] = slurm.final_state(worker)
    states["A worker, at its wall time"] = slurm.final_state(short_lived)
    slurm.run("scancel", server)
    states["The server and the last worker, by scancel"] = slurm.final_state(server)
    wait_for(lambda: not slurm.run("squeue", "--noheader"))
    (lab.folder / "hold").unlink()
    states["The script, submitted again"] = slurm.final_state(slurm.submit(*example))
    return states


def main() -> None:
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    subprocess.run(["hostname", "localhost"], check=True)
    # Slurm looks up no address on a host that has only loopback.
    subprocess.run(["ip", "address", "add", "10.97.0.1/32", "dev", "lo"], check=True)
    with scratch_lab() as lab:
        for name, text in {
            "solver.sh": SOLVER,
            "grid.toml": GRID,
            "hold": "",
            "starts": "",
        }.items():
            lab.write(name, text)
        try:
            states = disturbed_run(lab, Slurm(lab))
            rows = list(csv.DictReader(lab.read("results.csv").splitlines()))
        except BaseException:
            for log in sorted([*lab.folder.glob("*.out"), *lab.folder.glob(".*.log")]):
                print(log.name, *log.read_text().splitlines()[-20:], sep="\n  ", file=sys.stderr)
            raise
        starts = len(lab.read("starts").split())
    whole = sum(row["sequence"] == WHOLE for row in rows)
    figures = {
        "Jobs": JOBS,
        "Runs cut short": starts - JOBS,
        "Done": sum(row["status"] == "done" for row in rows),
        "Stored from a run that was cut short": sum(row["sequence"] == CUT_SHORT for row in rows),
    }
    print_table(["", "Measured"], (states | figures).items())
    sys.exit(whole != JOBS)


if __name__ == "__main__":
    if sys.argv[1:] == ["--inside"]:
        main()
    elif sys.argv[1:]:
        print(__doc__)
    else:
        again = sys.executable, "-m", "benchmarks.slurm", "--inside"
        os.execvp("unshare", ["unshare", "--net", "--uts", *again])
