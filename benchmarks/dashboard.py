"""The dashboard on a huge grid: how soon its pages answer, and what it costs the workers."""

import argparse
import re
import statistics
import time
import urllib.request
from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import psutil

from benchmarks.common import print_table, scratch_lab, spread
from benchmarks.grids import TINY, TINY_JOBS_PER_REPEAT
from benchmarks.services import cpu_seconds
from storage.statements import analyse
from storage.store import Store
from tests.lab import Lab
from tests.services import Postgres, Valkey, wait_for

SLOTS = 2
REFRESH_SECONDS = 2  # as in a browser
PHASE_SECONDS = 4
SAMPLES_PER_SECOND = 5
APPLICATION = "dashboard"  # the name of its connections to Postgres


class Tab:
    """It asks for a page as the page's own script does."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.versions: list[str] = []
        self.seconds: list[float] = []

    def refresh(self) -> str:
        request = urllib.request.Request(self.url, headers={"X-Shown": " ".join(self.versions)})
        started = time.perf_counter()
        with urllib.request.urlopen(request) as answer:
            page = answer.read().decode()
        self.seconds.append(time.perf_counter() - started)
        self.versions = re.findall(r'data-version="(\w+)"', page)
        return page

    def seconds_until(self, text: str) -> float:
        started = time.perf_counter()
        while text not in self.refresh():
            time.sleep(0.5)
        return time.perf_counter() - started


class Backends:
    """The CPU time of the Postgres processes that serve the dashboard, as last seen."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.seconds: dict[int, float] = {}

    def sample(self) -> float:
        if self.store.is_postgres:
            query = f"SELECT pid FROM pg_stat_activity WHERE application_name = '{APPLICATION}'"
            with self.store.reading() as connection:
                for pid in connection.exec_driver_sql(query).scalars():
                    with suppress(psutil.NoSuchProcess):
                        self.seconds[pid] = cpu_seconds(pid)
        return sum(self.seconds.values())


def fill(store: Store, done: int) -> None:
    """Make up the results of the first jobs."""
    with store.writing() as connection:
        connection.exec_driver_sql(
            f"UPDATE jobs SET status = 'done', finished_at = 1 WHERE id <= {done}"
        )
        connection.exec_driver_sql(
            "INSERT INTO results (job_id, sequence, setups, switches, optimal, cpu_seconds, "
            "wall_seconds) SELECT id, '1 2 3 4 5 6 7 8 9 10', 20 + variant_id, 15 + variant_id, "
            f"1 = 0, 0.001, 0.001 FROM jobs WHERE id <= {done}"
        )
        analyse(connection, "jobs, results")


def alternate(tab: Tab, backends: Backends, pairs: int) -> list[float]:
    """The page is open in the even phases. Returns when each began, and when the last ended."""
    moments = [time.time()]
    for phase in range(2 * pairs):
        next_refresh = time.time()
        while time.time() < moments[-1] + PHASE_SECONDS:
            if phase % 2 == 0 and time.time() >= next_refresh:
                tab.refresh()
                next_refresh += REFRESH_SECONDS
            backends.sample()
            time.sleep(1 / SAMPLES_PER_SECOND)
        moments.append(time.time())
    return moments


def rates(store: Store, moments: list[float]) -> list[float]:
    """Jobs finished per second, in each phase."""
    query = f"SELECT finished_at FROM jobs WHERE finished_at > {moments[0]}"
    with store.reading() as connection:
        ends = connection.exec_driver_sql(query).scalars()
        finished = Counter(bisect(moments, end) - 1 for end in ends)
    return [finished[n] / (moments[n + 1] - moments[n]) for n in range(len(moments) - 1)]


def has_pending_jobs(store: Store) -> bool:
    with store.reading() as connection:
        found = connection.exec_driver_sql("SELECT id FROM jobs WHERE status = 'pending' LIMIT 1")
        return found.first() is not None


def measure(lab: Lab, store: Store, pairs: int) -> dict[str, str]:
    dashboard = lab.start("dashboard", "--port", 0, env={"PGAPPNAME": APPLICATION})
    url = wait_for(lambda: re.search(r"http://\S+", dashboard.output))[0]
    tab = Tab(f"{url}experiments/1")
    first_counts = tab.seconds_until("jobs done")
    first_report = tab.seconds_until("Provenance")
    lab.worker(slots=SLOTS)
    backends = Backends(store)
    before = cpu_seconds(dashboard.pid), backends.sample()
    moments = alternate(tab, backends, pairs)
    elapsed = moments[-1] - moments[0]
    own, database = cpu_seconds(dashboard.pid) - before[0], backends.sample() - before[1]
    if not has_pending_jobs(store):
        raise SystemExit("the worker ran out of jobs, which spoils the rates; give fewer --pairs")
    found = rates(store, moments)
    opened, closed = found[::2], found[1::2]
    losses = [100 * (1 - a / b) for a, b in zip(opened, closed, strict=True)]
    error = statistics.stdev(losses) / len(losses) ** 0.5
    return {
        "The page answers in": f"{spread(tab.seconds)} s",
        "First counts, after the start": f"{first_counts:.1f} s",
        "First report, after those": f"{first_report:.1f} s",
        "Jobs/s, page closed": spread(closed, 0),
        "Jobs/s, page open": spread(opened, 0),
        "Slowdown": f"{1 - sum(opened) / sum(closed):.1%} ± {error:.1f}",
        "The dashboard's share of a core": f"{own / elapsed:.1%}",
        "Postgres's share, for it": f"{database / elapsed:.1%}" if store.is_postgres else "",
    }


def column(db: str | None, jobs: int, pairs: int) -> dict[str, str]:
    valkey = Valkey().start()
    try:
        with scratch_lab() as lab:
            lab.env |= {"TLP_DB": db or lab.db, "TLP_BROKER": valkey.url}
            grid = lab.write("tiny.toml", TINY)
            lab.run("launch", "--grid", grid, "--repeats", jobs // TINY_JOBS_PER_REPEAT, "--detach")
            with Store(lab.db) as store:
                fill(store, done=jobs // 2)
                return measure(lab, store, pairs)
    finally:
        valkey.stop()


def columns(stores: list[str], jobs: int, pairs: int) -> Iterator[dict[str, str]]:
    if "SQLite" in stores:
        yield column(None, jobs, pairs)
    if "Postgres" in stores:
        postgres = Postgres()
        try:
            yield column(postgres.start().new_database(), jobs, pairs)
        finally:
            postgres.remove()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=2_000_000)
    parser.add_argument("--pairs", type=int, default=5, help="of phases, page open and closed")
    parser.add_argument("--only", choices=["SQLite", "Postgres"])
    arguments = parser.parse_args()
    names = [arguments.only] if arguments.only else ["SQLite", "Postgres"]
    measured = list(columns(names, arguments.jobs, arguments.pairs))
    print_table(["", *names], ([row, *(each[row] for each in measured)] for row in measured[0]))
