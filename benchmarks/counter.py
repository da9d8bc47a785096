"""The counter against MPCA_bitwise, on random sequences of Crama's 30 and 40 parts."""

import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import print_table, random_orders
from solvers import count_batch, count_setups, read_instance

SEQUENCES = 100_000  # per instance, as in the peer
CHECKED_SEQUENCES = 100  # per instance, against KTNS
INSTANCES_PER_GROUP = 10
SIZES = "ABCD"  # the peer's names for 10, 15, 30 and 40 parts
PEER_GROUPS = [f"{size}{table}" for size in SIZES for table in "1234"]
GROUPS = [group for group in PEER_GROUPS if group[0] in "CD"]
TARGETS = {
    "native": {},
    "AVX2": {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+bmi2,+popcnt"},
    "generic": {"NUMBA_CPU_NAME": "generic"},
}

Times = dict[str, float]  # nanoseconds per sequence, by group
Round = dict[str, Times]  # of the peer and of each target


def files(crama: Path, group: str) -> list[Path]:
    size, table = group
    return sorted(crama.glob(f"Tabela{table}/s{SIZES.index(size) + 1}n*"))


def nanoseconds_per_sequence(group_seconds: float) -> float:
    return group_seconds / INSTANCES_PER_GROUP / SEQUENCES * 1e9


def ours(crama: Path) -> Times:
    """Through the public function, which checks, lays out and counts."""
    times = {}
    for group in GROUPS:
        instances = [read_instance(file) for file in files(crama, group)]
        assert len(instances) == INSTANCES_PER_GROUP
        orders = random_orders(instances[0].parts, SEQUENCES)
        count_batch(instances[0], orders)
        started = time.process_time()
        counts = [count_batch(instance, orders) for instance in instances]
        times[group] = nanoseconds_per_sequence(time.process_time() - started)
        for instance, setups in zip(instances, counts, strict=True):
            expected = [count_setups(instance, order) for order in orders[:CHECKED_SEQUENCES]]
            assert setups[:CHECKED_SEQUENCES].tolist() == expected
    return times


def peer(binary: Path, crama: Path) -> Times:
    """It reads fixed paths, so our files take its names. We stop it before its slower methods."""
    with tempfile.TemporaryDirectory() as folder:
        for group in PEER_GROUPS:
            size, table = group
            target = Path(folder, f"Catanzaro/Tabela{table}")
            target.mkdir(parents=True, exist_ok=True)
            for number, file in enumerate(files(crama, group), 1):
                shutil.copyfile(file, target / f"dat{size}{number}")
        results = Path(folder, "results.txt")
        results.touch()
        with subprocess.Popen([binary.resolve()], cwd=folder, stdout=subprocess.DEVNULL) as process:
            while results.read_text().count(",") < len(PEER_GROUPS) and process.poll() is None:
                time.sleep(0.2)
            process.kill()
        timings = re.findall(r"'(\w+)': ([0-9.]+)", results.read_text())[: len(PEER_GROUPS)]
    return {group: nanoseconds_per_sequence(float(seconds)) for group, seconds in timings}


def measure_round(binary: Path, crama: Path) -> Round:
    """Each target needs a process of its own, because numba picks its CPU once."""
    command = [sys.executable, "-m", "benchmarks.counter", crama]
    measured = {}
    for target, variables in TARGETS.items():
        measured[target] = json.loads(subprocess.check_output(command, env=os.environ | variables))
    measured["peer"] = peer(binary, crama)
    return measured


def cells(rounds: list[Round], groups: list[str]) -> list[str]:
    def mean_times(name: str) -> list[float]:
        return [statistics.mean(each[name][group] for group in groups) for each in rounds]

    peer_times = mean_times("peer")
    found = [f"{statistics.median(peer_times):.0f}"]
    for target in TARGETS:
        times = mean_times(target)
        ratios = [theirs / own for theirs, own in zip(peer_times, times, strict=True)]
        ratio = f"{statistics.median(ratios):.1f}× ({min(ratios):.1f}–{max(ratios):.1f})"
        found.append(f"{statistics.median(times):.0f} ns, {ratio}")
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("crama", type=Path, help="the folder of the Crama set")
    parser.add_argument("--mpca", type=Path, help="the peer; without it, print our times as JSON")
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()
    if given.mpca is None:
        print(json.dumps(ours(given.crama)))
        return
    rounds = [measure_round(given.mpca, given.crama) for _ in range(given.rounds)]
    rows = []
    for group in GROUPS:
        first = read_instance(files(given.crama, group)[0])
        rows.append([f"{first.parts}, {first.capacity}", *cells(rounds, [group])])
    rows.append(["All", *cells(rounds, GROUPS)])
    print_table(["Parts, capacity", "`MPCA_bitwise`, ns", *TARGETS], rows)


if __name__ == "__main__":
    main()
