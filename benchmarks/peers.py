"""tempering against HGS-SSP (time to the same value) and PTAPI (1 s against 60 s), on one core."""

import argparse
import math
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import ENDLESS_BUDGET, print_table, spread
from solvers import Instance, Solution, read_instance, solve
from solvers.formats.matrix import matrix_text

SEEDS = range(5)
# The settings that PTAPI's authors give for this problem, on one thread.
PTAPI_SETTINGS = """
    --TEMP_INIT 0.2 --TEMP_FIM 1 --N_REPLICAS 16 --MCL 400 --TEMP_DIST 1
    --TYPE_UPDATE 2 --TEMP_UPDATE 35000 --THREAD_USED 1
"""
PTAPI_SECONDS = 60


def hgs(binary: Path, instance: Instance) -> tuple[int, float]:
    """The switches that it ends with, and its own measure of its CPU time."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "set").mkdir()
        Path(folder, "set/instance.txt").write_text(matrix_text(instance))
        command = [binary, "set", "instance", "result", "1"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        result = Path(folder, "result").read_text()
    switches, seconds = re.findall(r"([0-9]+),([0-9.]+)", result)[-1]
    return int(switches), float(seconds)


def ptapi(binary: Path, instance: Instance, seconds: float) -> tuple[int, float]:
    """It has no time limit, so it gets more rounds until a run lasts at least `seconds`."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "instance.txt").write_text(matrix_text(instance))
        rounds = 20
        while True:
            started = time.perf_counter()
            command = [binary, "instance.txt", *PTAPI_SETTINGS.split(), "--PTL", str(rounds)]
            output = subprocess.check_output(command, cwd=folder, text=True)
            if (took := time.perf_counter() - started) >= seconds:
                return int(re.findall(r"Best sol value: *([0-9]+)", output)[-1]), took
            rounds = math.ceil(rounds * 1.25 * seconds / took)


def seconds_to_reach(solution: Solution, switches: int) -> float:
    target = solution.setups - solution.switches + switches
    times = [seconds for seconds, _, setups in solution.improvements if setups <= target]
    return min(times, default=math.inf)


def against_hgs(binary: Path, files: list[Path]) -> Iterator[list[object]]:
    ratios = []
    for file in files:
        instance = read_instance(file)
        switches, seconds = hgs(binary, instance)
        solutions = [
            solve(instance, seed=seed, time_limit=3, evaluations=ENDLESS_BUDGET) for seed in SEEDS
        ]
        reached = [seconds_to_reach(solution, switches) for solution in solutions]
        ratios.append(seconds / statistics.median(reached))
        yield [
            _name(file),
            instance.parts,
            switches,
            f"{seconds:.0f}",
            spread([t * 1000 for t in reached], 0),
            f"{ratios[-1]:,.0f}×",
        ]
    yield ["Median", "", "", "", "", f"{statistics.median(ratios):,.0f}×"]


def against_ptapi(binary: Path, files: list[Path]) -> Iterator[list[object]]:
    for file in files:
        instance = read_instance(file)
        switches, seconds = ptapi(binary, instance, PTAPI_SECONDS)
        ours = [solve(instance, seed=seed, time_limit=1).switches for seed in SEEDS]
        yield [_name(file), instance.parts, switches, f"{seconds:.0f}", spread(ours, 0)]


def _name(file: Path) -> str:
    return f"{file.parent.name}/{file.stem}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=["hgs", "ptapi"])
    parser.add_argument("binary", type=lambda path: Path(path).resolve())
    parser.add_argument("files", type=Path, nargs="+")
    given = parser.parse_args()
    if given.peer == "hgs":
        columns = ["HGS switches", "HGS s", "`tempering` to reach that, ms", "Ratio"]
        print_table(["Instance", "Parts", *columns], against_hgs(given.binary, given.files))
    else:
        columns = ["PTAPI switches", "PTAPI s", "`tempering` in 1 s"]
        print_table(["Instance", "Parts", *columns], against_ptapi(given.binary, given.files))
