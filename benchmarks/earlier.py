"""First runs and tiny jobs, against another installation of tlp-exp. The two take turns."""

import argparse
import os
import subprocess
import sys
import tempfile
import textwrap
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import print_table, spread
from benchmarks.grids import TINY, TINY_JOBS_PER_REPEAT

OURS = Path(sys.executable).with_name("tlp-exp")
TINY_JOBS = 100_000
FORTY_PARTS = "set/n40-m60-t7to20-c20-01.txt"


class Work(NamedTuple):
    title: str
    arguments: str
    is_first_run: bool  # with nothing compiled


WORK = {
    "solve": Work(
        "First `solve --time-limit 0.1`, 40 parts", f"solve {FORTY_PARTS} --time-limit 0.1", True
    ),
    "launch": Work("First `launch --grid full`", "launch --grid full", True),
    "tiny": Work(
        f"{TINY_JOBS:,} tiny jobs",
        f"launch --grid tiny.toml --repeats {TINY_JOBS // TINY_JOBS_PER_REPEAT}",
        False,
    ),
}


def seconds_of(program: Path, arguments: str, folder: Path, cache: Path) -> float:
    """Each run has a new store."""
    with tempfile.TemporaryDirectory(dir=folder) as stores:
        settings = {
            "NUMBA_CACHE_DIR": str(cache),
            "XDG_CACHE_HOME": str(cache),
            "TLP_DB": f"{stores}/store.db",
            "PYTHONDONTWRITEBYTECODE": "",  # an installation has its bytecode
        }
        started = time.perf_counter()
        command = [program, *arguments.split()]
        subprocess.run(
            command, cwd=folder, env=os.environ | settings, check=True, capture_output=True
        )
        return time.perf_counter() - started


def measured(program: Path, work: Work, folder: Path) -> float:
    cache = Path(tempfile.mkdtemp(dir=folder)) if work.is_first_run else folder / "cache"
    return seconds_of(program, work.arguments, folder, cache)


def rows(theirs: Path, chosen: list[str], pairs: int) -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "tiny.toml").write_text(textwrap.dedent(TINY))
        seconds_of(OURS, "generate --output set", folder, folder / "cache")
        for program in (theirs, OURS):
            seconds_of(program, "launch --grid tiny.toml", folder, folder / "cache")
        for work in map(WORK.__getitem__, chosen):
            before, now = [], []
            for _ in range(pairs):
                before.append(measured(theirs, work, folder))
                now.append(measured(OURS, work, folder))
            ratios = [ours / other for ours, other in zip(now, before, strict=True)]
            yield [work.title, spread(before, 1), spread(now, 1), spread(ratios)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the other installation's tlp-exp")
    parser.add_argument("--work", nargs="+", choices=WORK, default=list(WORK))
    parser.add_argument("--pairs", type=int, default=5)
    given = parser.parse_args()
    header = ["Work", "The other, s", "This one, s", "Ratio of times"]
    print_table(header, rows(given.program.absolute(), given.work, given.pairs))
