"""One run of tempering per instance, against HGS's published group means and the best-known values."""

import argparse
import csv
import statistics
from collections import defaultdict
from pathlib import Path

from benchmarks.common import print_table, scratch_lab
from runner.reference import best_known


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder of the Crama or the Mecler set")
    parser.add_argument("--seconds", type=float, required=True)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--repeats", type=int, default=1, help="each seed gets its own column")
    parser.add_argument("--db", type=Path, help="keep the results in this store")
    given = parser.parse_args()
    with scratch_lab() as lab:
        lab.env |= {"TLP_DB": str(given.db.resolve())} if given.db else {}
        options = "--time-limit", given.seconds, "--seed", given.seed, "--repeats", given.repeats
        lab.run("launch", "--instances", given.folder.resolve(), "--algorithm", "tempering", *options)
        results = lab.rows()
    groups = defaultdict(list)
    for row in results:
        groups[row["parts"], row["tools"], row["capacity"]].append(row)
    with (Path(__file__).parent / "hgs_published.csv").open() as file:
        published = [row for row in csv.DictReader(file) if row["set"] == given.folder.resolve().name]

    seeds, rows = range(given.seed, given.seed + given.repeats), []
    for hgs in published:
        group = groups[int(hgs["parts"]), int(hgs["tools"]), int(hgs["capacity"])]
        means = [statistics.mean(row["switches"] for row in group if row["seed"] == seed) for seed in seeds]
        marked = [f"**{mean:.1f}**" if round(mean, 2) > float(hgs["best"]) else f"{mean:.1f}" for mean in means]
        known = statistics.mean(best_known()[row["fingerprint"]].switches for row in group)
        label = f"{hgs['parts']}, {hgs['tools']}, {hgs['capacity']}"
        rows.append([label, *marked, hgs["best"], hgs["mean"], hgs["seconds"], f"{known:.1f}"])
    header = [
        "Parts, tools, capacity",
        *(f"Seed {seed}" for seed in seeds),
        "HGS best",
        "HGS mean",
        "HGS s",
        "Best known",
    ]
    print_table(header, rows)
    print(f"\nLargest overrun of the time limit: {max(row['wall_seconds'] for row in results) - given.seconds:.3f} s")
    for row in results:
        if row["switches"] < best_known()[row["fingerprint"]].switches:
            print(f"Below the best known: {row['instance']}, {row['switches']} switches: {row['sequence']}")


if __name__ == "__main__":
    main()
