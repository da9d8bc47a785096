"""Import many results from another store, then write an archive of them and import that."""

import argparse
import random
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing

from benchmarks.common import peak_megabytes, print_table, scratch_lab
from benchmarks.grids import TINY, TINY_JOBS_PER_REPEAT
from runner.definition.grid import resolve
from runner.definition.request import Request
from solvers.evaluation.measures import recount
from solvers.model.solution import Outcome
from storage import catalog, experiments, workers
from storage.result_rows import result_row
from storage.store import Store
from tests.lab import Lab

_ORDERS = 50  # for each instance. An import recounts every row, whether it repeats or not.


def fill(lab: Lab, jobs: int) -> None:
    """Write a result for every job straight into source.db."""
    options = {"repeats": jobs // TINY_JOBS_PER_REPEAT}
    definition = resolve(Request(lab.write("tiny.toml", TINY), options)).definition
    file, rng = str(lab.folder / "source.db"), random.Random(0)
    with Store(file, create=True) as store:
        experiments.submit(store, definition)
        worker = workers.register(store, workers.Worker("host", "cpu", {}, 1, []), 0)
        instances = catalog.load_instances(store, range(1, len(definition.instances) + 1))
    rows = []
    for key, instance in instances.items():
        for choice in range(_ORDERS):
            order = rng.sample(range(instance.parts), instance.parts)
            row = result_row(0, recount(instance, Outcome(order, rng.random(), rng.random())))
            del row["job_id"]
            rows.append((key, choice, *row.values()))
    columns = ", ".join(row)
    with closing(sqlite3.connect(file)) as connection, connection:
        connection.execute(f"CREATE TEMP TABLE pool (i, n, {columns}, PRIMARY KEY (i, n))")
        connection.executemany(f"INSERT INTO pool VALUES (?, ?{', ?' * len(row)})", rows)
        connection.execute(
            f"INSERT INTO results (job_id, {columns}) SELECT id, {columns} FROM jobs "
            f"CROSS JOIN pool ON i = +instance_id AND n = seed % {_ORDERS}"
        )
        connection.execute("UPDATE jobs SET status = 'done', attempts = 1, worker_id = ?", [worker])


def watch_lock(db: str, waits: list[float], stop: threading.Event) -> None:
    """Ask for the write lock again and again, as a worker would."""
    with Store(db) as store:
        while not stop.wait(0.1):
            started = time.perf_counter()
            with store.writing():
                waits.append(time.perf_counter() - started)


def row(lab: Lab, jobs: int, command: str) -> list[str]:
    waits, stop = [], threading.Event()
    watcher = threading.Thread(target=watch_lock, args=(lab.db, waits, stop))
    watcher.start()
    started = time.perf_counter()
    try:
        peak = peak_megabytes(lab.start(*command.split()))
    finally:
        stop.set()
    seconds = time.perf_counter() - started
    watcher.join()
    return [
        f"{jobs:,}",
        f"`{command}`",
        f"{seconds:.0f} s",
        f"{peak:.0f} MB",
        f"{max(waits):.1f} s",
    ]


def rows(sizes: list[int], with_archive: bool) -> Iterator[list[str]]:
    for jobs in sizes:
        with scratch_lab() as lab:
            fill(lab, jobs)
            Store(lab.db, create=True).close()
            yield row(lab, jobs, "import source.db")
            assert lab.status()["done"] == jobs
            if with_archive:
                yield row(lab, jobs, "export --output all.zip")
                yield row(lab, jobs, "import all.zip")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=int, nargs="*", default=[100_000, 1_000_000])
    parser.add_argument("--no-archive", action="store_true")
    given = parser.parse_args()
    if any(jobs <= 0 or jobs % TINY_JOBS_PER_REPEAT for jobs in given.results):
        parser.error(f"results must be a positive multiple of {TINY_JOBS_PER_REPEAT}")
    header = ["Results", "Command", "Time", "Peak memory", "Longest wait of another writer"]
    print_table(header, rows(given.results, not given.no_archive))
