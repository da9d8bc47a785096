"""Running the command under measurement, and printing tables."""

import contextlib
import re
import statistics
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import psutil

from runner.worker.registration import cpu_name
from solvers.resources import usable_cores
from tests.lab import Lab, Process

ENDLESS_BUDGET = 10**15  # with a budget of evaluations, `solve` gives no time to a lower bound
_AT_START = psutil.cpu_times()


@contextlib.contextmanager
def scratch_lab() -> Iterator[Lab]:
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(Lab(Path(folder))) as lab:
        lab.env["PYTHONDONTWRITEBYTECODE"] = ""  # an installation has its bytecode
        yield lab


def timed(lab: Lab, *arguments: object) -> float:
    """Wall seconds of the whole process."""
    started = time.perf_counter()
    lab.run(*arguments)
    return time.perf_counter() - started


def peak_megabytes(process: Process, *, children: bool = False) -> float:
    """Wait for the process, and return the peak resident size of it or of any one descendant."""
    root = psutil.Process(process.pid)
    peak = 0
    while process.poll() is None:
        with contextlib.suppress(psutil.Error, OSError):
            descendants = root.children(recursive=True) if children else []
            for member in [root, *descendants]:
                peak = max(peak, _peak_kilobytes(member.pid))
        time.sleep(0.1)
    process.ends()
    return peak / 1024


def _peak_kilobytes(pid: int) -> int:
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) if found else 0  # a process that has ended has no size


def random_orders(parts: int, count: int) -> np.ndarray:
    """An order in each row, and the same ones at every call."""
    in_file_order = np.tile(np.arange(parts, dtype=np.int32), (count, 1))
    return np.random.default_rng(0).permuted(in_file_order, axis=1)


def spread(values: Sequence[float], digits: int = 2) -> str:
    """Median (least–most)."""
    median = statistics.median(values)
    return f"{median:.{digits}f} ({min(values):.{digits}f}–{max(values):.{digits}f})"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, under the machine's description. Each row is printed once it is measured."""
    print(f"{cpu_name()}, {usable_cores()} cores\n")
    _print_row(header)
    print("|" + "---|" * len(header))
    for row in rows:
        _print_row(row)
    now = psutil.cpu_times()
    stolen = getattr(now, "steal", 0) - getattr(_AT_START, "steal", 0)
    if stolen:
        share = stolen / (sum(now) - sum(_AT_START))
        print(f"\nThe virtual machine's host withheld {share:.1%} of the CPU time.")


def _print_row(cells: Sequence[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
