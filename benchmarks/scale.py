"""Many tiny jobs, with the embedded worker."""

import argparse
import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks.common import peak_megabytes, print_table, scratch_lab, timed
from storage import experiments, results
from storage.errors import NoStoreError
from storage.store import Store
from tests.services import wait_for

TINY = """
    instances = { parts = 10, tools = 10, min_tools = 2, max_tools = 4, capacities = [4, 5, 6, 7], count = 25 }
    algorithms = ["fi1", "fi2"]
"""  # 1,000 jobs a repeat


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
        started, launcher = time.perf_counter(), lab.start("launch", "--grid", "tiny.toml", "--repeats", jobs // 1000)
        memory = pool.submit(peak_megabytes, launcher)
        wait_for(lambda: has_result(lab.db))
        first, status = time.perf_counter() - started, timed(lab, "status")
        launcher_peak, wall = memory.result(), time.perf_counter() - started
        started = time.perf_counter()
        report_peak = peak_megabytes(lab.start("report"))
        report = f"{time.perf_counter() - started:.1f} s, {report_peak:.0f} MB"
        statuses = f"{status:.2f} s / {timed(lab, 'status'):.2f} s"
        return [f"{jobs:,}", f"{first:.1f} s", f"{jobs / wall:,.0f}", statuses, f"{launcher_peak:.0f} MB", report]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", type=int, nargs="*", default=[100_000, 1_000_000])
    header = ["Jobs", "First result", "Jobs/s, whole run", "`status` during / after", "Launcher", "`report`"]
    print_table(header, map(row, parser.parse_args().jobs))
