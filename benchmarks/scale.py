"""Many tiny jobs, with the embedded worker."""

import argparse
import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks.common import peak_megabytes, print_table, scratch_lab, timed
from benchmarks.grids import TINY, TINY_JOBS_PER_REPEAT
from storage import experiments, results
from storage.errors import NoStoreError
from storage.store import Store
from tests.services import wait_for


def has_result(db: str) -> bool:
    try:
        with Store(db) as store:
            found = experiments.list_experiments(store)
            return bool(found and list(results.measurements(store, found[0].id)))
    except NoStoreError:
        return False


def row(jobs: int) -> list[str]:
    with scratch_lab() as lab, ThreadPoolExecutor(1) as pool:
        lab.run("launch", "--grid", lab.write("tiny.toml", TINY), "--db", "compile.db")
        started = time.perf_counter()
        repeats = jobs // TINY_JOBS_PER_REPEAT
        launcher = lab.start("launch", "--grid", "tiny.toml", "--repeats", repeats)
        memory = pool.submit(peak_megabytes, launcher)
        wait_for(lambda: has_result(lab.db))
        first_result = time.perf_counter() - started
        status_during = timed(lab, "status")
        launcher_peak = memory.result()
        wall = time.perf_counter() - started

        started = time.perf_counter()
        report_peak = peak_megabytes(lab.start("report"))
        report_seconds = time.perf_counter() - started
        status_after = timed(lab, "status")
    return [
        f"{jobs:,}",
        f"{first_result:.1f} s",
        f"{jobs / wall:,.0f}",
        f"{status_during:.2f} s / {status_after:.2f} s",
        f"{launcher_peak:.0f} MB",
        f"{report_seconds:.1f} s, {report_peak:.0f} MB",
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", type=int, nargs="*", default=[100_000, 1_000_000])
    sizes = parser.parse_args().jobs
    if any(jobs <= 0 or jobs % TINY_JOBS_PER_REPEAT for jobs in sizes):
        parser.error(f"jobs must be a positive multiple of {TINY_JOBS_PER_REPEAT}")
    header = ["Jobs", "First result", "Jobs/s, whole run"]
    header += ["`status` during / after", "Launcher", "`report`"]
    print_table(header, map(row, sizes))
