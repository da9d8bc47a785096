"""Running the command under measurement, and printing tables."""

import contextlib
import statistics
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import psutil

from runner.worker.keeper import cpu_name
from runner.worker.resources import usable_cores
from tests.lab import Lab, Process

_AT_START = psutil.cpu_times()


@contextlib.contextmanager
def scratch_lab() -> Iterator[Lab]:
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(Lab(Path(folder))) as lab:
        yield lab


def timed(lab: Lab, *arguments: object) -> float:
    """Wall seconds of the whole process."""
    started = time.perf_counter()
    lab.run(*arguments)
    return time.perf_counter() - started


def peak_megabytes(process: Process, *, children: bool = False) -> float:
    """Wait for the process. Returns the highest resident size that it, or any one of its descendants, had."""
    peak, root = 0, psutil.Process(process.pid)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error, OSError, IndexError):
            for member in [root, *(root.children(recursive=True) if children else ())]:
                peak = max(peak, int(Path(f"/proc/{member.pid}/status").read_text().split("VmHWM:")[1].split()[0]))
        time.sleep(0.1)
    process.ends()
    return peak / 1024


def spread(values: Sequence[float], digits: int = 2) -> str:
    """Median (least–most)."""
    return f"{statistics.median(values):.{digits}f} ({min(values):.{digits}f}–{max(values):.{digits}f})"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"{cpu_name()}, {usable_cores()} cores\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    now = psutil.cpu_times()
    if stolen := getattr(now, "steal", 0) - getattr(_AT_START, "steal", 0):
        print(f"\nThe virtual machine's host withheld {stolen / (sum(now) - sum(_AT_START)):.1%} of the CPU time.")
