"""The counter against MPCA_bitwise, on random sequences of the 30- and 40-part Crama instances."""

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

import numpy as np

from benchmarks.common import print_table
from solvers import count_batch, count_setups, read_instance

SEQUENCES = 100_000  # per instance, as in the peer
GROUPS = [f"{size}{table}" for size in "CD" for table in "1234"]
TARGETS = {
    "native": {},
    "AVX2": {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+bmi2,+popcnt"},
    "generic": {"NUMBA_CPU_NAME": "generic"},
}


def files(crama: Path, group: str) -> list[Path]:
    return sorted(crama.glob(f"Tabela{group[1]}/s{'ABCD'.index(group[0]) + 1}n*"))


def ours(crama: Path) -> dict[str, float]:
    """Nanoseconds per sequence through the public function: checking, laying out and counting."""
    found = {}
    for group in GROUPS:
        instances = [read_instance(file) for file in files(crama, group)]
        orders = np.tile(np.arange(instances[0].parts, dtype=np.int32), (SEQUENCES, 1))
        orders = np.random.default_rng(0).permuted(orders, axis=1)
        count_batch(instances[0], orders)
        started = time.process_time()
        counts = [count_batch(instance, orders) for instance in instances]
        found[group] = (time.process_time() - started) / len(instances) / SEQUENCES * 1e9
        for instance, setups in zip(instances, counts, strict=True):
            assert setups[:100].tolist() == [count_setups(instance, order) for order in orders[:100]]
    return found


def peer(binary: Path, crama: Path) -> dict[str, float]:
    """It reads fixed paths and goes on to slower algorithms, so it gets our files under its names and is stopped."""
    with tempfile.TemporaryDirectory() as folder:
        for group in (f"{size}{table}" for size in "ABCD" for table in "1234"):
            target = Path(folder, f"Catanzaro/Tabela{group[1]}")
            target.mkdir(parents=True, exist_ok=True)
            for number, file in enumerate(files(crama, group), 1):
                shutil.copyfile(file, target / f"dat{group[0]}{number}")
        results = Path(folder, "results.txt")
        results.touch()
        with subprocess.Popen([binary.resolve()], cwd=folder, stdout=subprocess.DEVNULL) as process:
            while results.read_text().count(",") < 16 and process.poll() is None:
                time.sleep(0.2)
            process.kill()
        timings = re.findall(r"'(\w+)': ([0-9.]+)", results.read_text())[:16]
    return {group: float(seconds) / 10 / SEQUENCES * 1e9 for group, seconds in timings}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("crama", type=Path, help="the folder of the Crama set")
    parser.add_argument("--mpca", type=Path, help="the peer's binary; without it, print only our times, as JSON")
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()
    if given.mpca is None:
        print(json.dumps(ours(given.crama)))
        return
    rounds = []
    for _ in range(given.rounds):
        command = [sys.executable, "-m", "benchmarks.counter", given.crama]
        found = {
            name: json.loads(subprocess.check_output(command, env=os.environ | env)) for name, env in TARGETS.items()
        }
        rounds.append(found | {"peer": peer(given.mpca, given.crama)})

    def row(label: str, groups: list[str]) -> list[str]:
        times = {name: [statistics.mean(found[name][g] for g in groups) for found in rounds] for name in rounds[0]}
        cells = [label, f"{statistics.median(times['peer']):.0f}"]
        for name in TARGETS:
            ratios = sorted(theirs / own for theirs, own in zip(times["peer"], times[name], strict=True))
            ratio = f"{statistics.median(ratios):.1f}× ({ratios[0]:.1f}–{ratios[-1]:.1f})"
            cells.append(f"{statistics.median(times[name]):.0f} ns, {ratio}")
        return cells

    first = {group: read_instance(files(given.crama, group)[0]) for group in GROUPS}
    rows = [row(f"{instance.parts}, {instance.capacity}", [group]) for group, instance in first.items()]
    print_table(["Parts, capacity", "`MPCA_bitwise`, ns", *TARGETS], [*rows, row("All", GROUPS)])


if __name__ == "__main__":
    main()
