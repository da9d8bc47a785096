"""An experiment whose jobs last as long as a test wants, and checks on what came of it."""

import psutil

from runner.definition.grid import resolve
from runner.definition.request import Request
from solvers import solve
from tests.services import wait_for

# A job logs its start, then waits for the file `go`: so a test decides how long it is.
GATED = """
    import os, pathlib, time

    def solve(instance, rng, parameters, time_limit):
        with open("starts", "a") as log:
            print(os.getpid(), file=log)
        while not pathlib.Path("go").exists():
            time.sleep(0.05)
        return rng.permutation(instance.parts)
"""
GRID = """
    instances = {{ parts = 10, tools = 10, min_tools = 2, max_tools = 4, capacities = 4, count = {jobs} }}
    algorithms = "gated.py"
"""
LAUNCH = ("launch", "--grid", "grid.toml")
ALLOW = ("--allow", "gated.py")


def prepare(lab, jobs):
    lab.write("gated.py", GATED)
    lab.write("grid.toml", GRID.format(jobs=jobs))
    lab.write("starts", "")


def starts(lab, at_least=0):
    """The ids of the processes that started jobs, once there are so many."""

    def read():
        return [int(pid) for pid in (lab.folder / "starts").read_text().split()]

    wait_for(lambda: len(read()) >= at_least)
    return read()


def go(lab):
    lab.write("go", "")


def assert_undisturbed(lab):
    wait_for(lambda: {row["status"] for row in lab.rows()} == {"done"})
    definition = resolve(Request(lab.folder / "grid.toml", {})).definition
    plain = lab.write("plain.py", "def solve(instance, rng, *_):\n    return rng.permutation(instance.parts)\n")
    expected = [" ".join(str(part + 1) for part in solve(i, str(plain)).sequence) for i in definition.instances]
    assert [row["sequence"] for row in lab.rows()] == expected


def slot_of(job):
    """The slot above a running job's process and its executor."""
    return psutil.Process(job).parent().parent()
