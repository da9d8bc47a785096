"""`exact` on the public instances, on one core: what it proves, and the bounds that it gives."""

import argparse
import statistics
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import print_table
from benchmarks.public import SHIPPED, public_instances, save_rows
from runner import reference
from solvers import Instance, Solution, solve


class Run(NamedTuple):
    instance: Instance
    row: dict[str, str]  # of the shipped table
    solution: Solution

    @property
    def known(self) -> int:
        return int(self.row["switches"])


def checked_run(instance: Instance, row: dict, seconds: float) -> Run:
    run = Run(instance, row, solve(instance, "exact", time_limit=seconds))
    found = run.solution
    if found.lower_bound > run.known or found.switches < int(row["lower_bound"]):
        raise SystemExit(f"{row['instance']}: {found} contradicts {row}")
    return run


def group_rows(runs: list[Run]) -> Iterator[list[object]]:
    groups = defaultdict(list)
    for run in runs:
        groups[str(Path(run.row["instance"]).parent), run.instance.parts].append(run)
    for (folder, parts), group in sorted(groups.items()):
        yield [folder, parts, *summary(group)]
    yield ["All", "", *summary(runs)]


def summary(runs: list[Run]) -> list[str]:
    seconds = [run.solution.wall_seconds for run in runs if run.solution.optimal]
    times = [f"{average(seconds):.3f}" if seconds else "" for average in (statistics.median, max)]
    shares = [run.solution.lower_bound / run.known if run.known else 1 for run in runs]
    return [f"{len(seconds)} of {len(runs)}", *times, f"{statistics.mean(shares):.1%}"]


def ship(run: Run) -> None:
    """Write a higher bound into the table, as it is now."""
    rows = reference.shipped_rows(SHIPPED.name)
    (row,) = [row for row in rows if row["instance"] == run.row["instance"]]
    found = run.solution
    if found.lower_bound > int(row["lower_bound"]):
        row["lower_bound"] = found.lower_bound
        row["bound_seconds"] = f"{found.wall_seconds:.3f}"
    save_rows(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the Instances folder of HGS-SSP")
    parser.add_argument("--parts", type=int, nargs=2, default=(0, 100), metavar=("LEAST", "MOST"))
    parser.add_argument("--only", nargs="+", default=["*"], help="such as Crama/Tabela1/*")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--ship", action="store_true", help=f"keep higher bounds in {SHIPPED.name}")
    given = parser.parse_args()
    least, most = given.parts
    rows = [
        row
        for row in reference.shipped_rows(SHIPPED.name)
        if least <= int(row["parts"]) <= most and any(map(Path(row["instance"]).match, given.only))
    ]
    runs = []
    for instance, row in public_instances(given.folder, rows):
        runs.append(checked_run(instance, row, given.seconds))
        if given.ship:
            ship(runs[-1])
    header = ["Folder", "Parts", "Proved", "Median s", "Longest s", "Bound ÷ best known"]
    print_table(header, group_rows(runs))
    for run in runs:
        if run.solution.switches < run.known:
            sequence = " ".join(str(part + 1) for part in run.solution.sequence)
            print(f"{run.row['instance']}: {run.solution.switches} < {run.known} by {sequence}")


if __name__ == "__main__":
    main()
