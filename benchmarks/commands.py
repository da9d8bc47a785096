"""Whole commands: the full grid, the runner's overhead, start-up and reports."""

import argparse
import time
from collections.abc import Iterator

from benchmarks.common import peak_megabytes, print_table, scratch_lab, spread, timed
from runner.worker.resources import usable_cores

LONG_GRIDS = (
    "--algorithm tempering --time-limit 2",
    "--algorithm tempering --time-limit 0.6",
    "--algorithm genius-star --repeats 24",
    "--repeats 11",
)


def rows(runs: int) -> Iterator[tuple[str, str]]:
    with scratch_lab() as lab:
        lab.env["XDG_CACHE_HOME"] = str(lab.folder / "cache")
        started, first = time.perf_counter(), lab.start("launch", "--grid", "full")
        peak = peak_megabytes(first, children=True)
        assert "compiling" in first.output
        yield "`launch --grid full`, first run", f"{time.perf_counter() - started:.1f} s; largest process {peak:.0f} MB"
        times = [timed(lab, "launch", "--grid", "full", "--db", f"{run}.db") for run in range(runs)]
        yield "`launch --grid full`, compiled", f"{spread(times)} s"

        lab.run("generate", "--output", "set")
        solve = "solve", "set/n40-m60-t7to20-c20-01.txt"
        lab.run(*solve, "--time-limit", 0.01)
        for label, arguments in {
            "`--help`": ["--help"],
            "`solve --algorithm fi2`, 40 parts": [*solve, "--algorithm", "fi2"],
            "`report`": ["report"],
            "`report --output r.html`": ["report", "--output", "r.html"],
        }.items():
            yield label, f"{spread([timed(lab, *arguments) for _ in range(runs)])} s"
        yield "Size of that page", f"{(lab.folder / 'r.html').stat().st_size / 1e6:.2f} MB"

        for number, options in enumerate(LONG_GRIDS):
            lab.env["TLP_DB"] = str(lab.folder / f"long-{number}.db")
            wall, found = timed(lab, "launch", *options.split()), lab.rows()
            cpu = sum(row["cpu_seconds"] for row in found)
            figures = f"{wall / (cpu / usable_cores()):.2f} ({len(found):,} jobs, {cpu:.0f} s of solver CPU)"
            yield f"Wall time ÷ (solver CPU ÷ cores), `{options}`", figures


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    print_table(["Command", "Measured"], rows(parser.parse_args().runs))
