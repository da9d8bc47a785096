"""An experiment whose jobs last as long as a test wants, and checks on what came of it."""

import psutil

from runner.definition.grid import resolve
from runner.definition.request import Request
from solvers import solve
from tests.runner.grids import as_exported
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
    algorithms = "gated.py"

    [instances]
    parts = 10
    tools = 10
    min_tools = 2
    max_tools = 4
    capacities = 4
    count = {jobs}
"""
UNGATED = """
    def solve(instance, rng, *_):
        return rng.permutation(instance.parts)
"""
LAUNCH = ("launch", "--grid", "grid.toml")
QUICK = ("launch", "--grid", "quick", "--algorithm", "fi1")  # 60 short jobs
ALLOW = ("--allow", "gated.py")


def prepare(lab, jobs):
    lab.write("gated.py", GATED)
    lab.write("grid.toml", GRID.format(jobs=jobs))
    lab.write("starts", "")


def starts(lab, at_least=0):
    """The ids of the processes that started jobs, once there are so many."""

    def read():
        return [int(pid) for pid in lab.read("starts").split()]

    wait_for(lambda: len(read()) >= at_least)
    return read()


def go(lab):
    lab.write("go", "")


def assert_undisturbed(lab):
    """Every job ends with the sequence that it has when it runs alone."""
    wait_for(lambda: set(lab.column("status")) == {"done"})
    instances = resolve(Request(lab.folder / "grid.toml", {})).definition.instances
    ungated = str(lab.write("ungated.py", UNGATED))
    expected = [as_exported(solve(instance, ungated).sequence) for instance in instances]
    assert lab.column("sequence") == expected


def slot_of(job):
    """The slot above a running job's process and its executor."""
    return psutil.Process(job).parent().parent()
