"""Many small jobs on two workers under random faults, helped only by starting killed workers again.

The seed fixes the faults' kinds, lengths and places in the run's progress. What they interrupt is
up to the machine. It exits with 1 unless every fault hit, no worker gave up, and every job is done
and equals an undisturbed run's.
"""

import argparse
import contextlib
import csv
import signal
import sqlite3
import sys
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import psycopg

from benchmarks.common import print_table, scratch_lab
from benchmarks.grids import TINY, TINY_JOBS_PER_REPEAT
from benchmarks.soak_faults import FAULTS, LEASE_SECONDS, Cluster, Fault, plan_faults
from solvers.algorithms.registry import BUILT_IN
from tests.lab import Lab, Process
from tests.services import Postgres, Valkey

# A stall is a minute with fewer results than sound workers give in seconds: a crawl counts too.
STALL_SECONDS = 60
STALL_JOBS = 6000
POLLING_SHARE = 0.1  # of the time, at most
UNFINISHED = "jobs WHERE status IN ('pending', 'running')"
JOB_COLUMNS = "instance", "algorithm", "distance", "seed"
COMPARED = *JOB_COLUMNS, "sequence", "setups", "switches", "evaluations"


@dataclass
class Outcome:
    jobs: int
    planned_faults: int
    faults: Counter[str] = field(default_factory=Counter)  # that hit while jobs remained
    done: int = 0
    failed: int = 0
    run_again: int = 0
    differing: int = 0
    exited: int = 0
    refused_starts: int = 0
    stalled: bool = False
    done_in_stall: int = 0  # which tells a crawl from a halt
    seconds: float = 0
    logs: str = field(default="", repr=False)  # of the workers that were never killed

    @property
    def passed(self) -> bool:
        is_whole = self.done == self.jobs and self.faults.total() == self.planned_faults
        return is_whole and not (self.differing or self.exited or self.stalled)


class Gauge:
    """Reads the store directly: a command costs more, and may wait for a paused worker."""

    def __init__(self, db: str) -> None:
        self._db = db
        self._connection = None

    def count(self, rows: str) -> int | None:
        """None if the store does not answer just now."""
        try:
            if self._connection is None and self._db.startswith("postgresql:"):
                self._connection = psycopg.connect(self._db, autocommit=True, connect_timeout=5)
            elif self._connection is None:
                self._connection = sqlite3.connect(self._db, timeout=0.1)
            return self._connection.execute(f"SELECT count(*) FROM {rows}").fetchall()[0][0]
        except (psycopg.OperationalError, sqlite3.OperationalError):
            self.close()
            return None

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
        self._connection = None


def disturb(
    cluster: Cluster, gauge: Gauge, plan: list[Fault], outcome: Outcome, stall_seconds: float
) -> None:
    """Until no job is left, or nothing moves. A fault that has no victim waits for one."""
    waiting = list(plan)
    done = milestone = 0
    moved_at = time.monotonic()
    while done < outcome.jobs:
        cluster.repeat_refused_starts()
        asked_at = time.monotonic()
        counted = gauge.count("results")
        is_overdue = counted == done and asked_at - moved_at > LEASE_SECONDS
        if counted is not None:
            done = counted
        if done >= min(milestone + STALL_JOBS, outcome.jobs):
            milestone, moved_at = done, asked_at
        elif asked_at - moved_at > stall_seconds:
            outcome.stalled = True
            outcome.done_in_stall = done - milestone
            return
        elif is_overdue and gauge.count(UNFINISHED) == 0:
            return  # the rest have failed
        rest = max(0.05, (time.monotonic() - asked_at) / POLLING_SHARE)
        due = (fault for fault in waiting if fault.after_jobs <= done < outcome.jobs)
        # One at a time, so that each follows a fresh count that shows jobs to remain.
        if counted is not None and (hit := next(filter(cluster.inflict, due), None)):
            waiting.remove(hit)
            outcome.faults[f"{hit.target} {hit.action}"] += 1
        else:
            cluster.wait(rest)


def launch(lab: Lab, jobs: int, *options: str) -> None:
    grid = lab.write("soak.toml", TINY)
    lab.run("launch", "--grid", grid, "--repeats", jobs // TINY_JOBS_PER_REPEAT, *options)


def export(lab: Lab) -> Path:
    lab.run("export", "--output", "rows.csv")
    return lab.folder / "rows.csv"


@contextlib.contextmanager
def undisturbed_run(jobs: int) -> Iterator[Path]:
    for algorithm in BUILT_IN.values():
        algorithm.prepare()  # or the workers would compile, and seem to stall
    with scratch_lab() as lab:
        launch(lab, jobs)
        yield export(lab)


def compare(rows: Path, undisturbed: Path, outcome: Outcome) -> None:
    with rows.open(newline="") as ours, undisturbed.open(newline="") as theirs:
        for row, expected in zip(csv.DictReader(ours), csv.DictReader(theirs), strict=True):
            is_done = row["status"] == "done"
            outcome.done += is_done
            outcome.failed += row["status"] == "failed"
            outcome.run_again += int(row["attempts"]) > 1
            differs = any(row[column] != expected[column] for column in COMPARED)
            outcome.differing += is_done and differs


def soak(
    store: str,
    jobs: int,
    plan: list[Fault],
    seed: int,
    undisturbed: Path,
    stall_seconds: float = STALL_SECONDS,
) -> Outcome:
    outcome = Outcome(jobs, len(plan))
    with contextlib.ExitStack() as stack:
        valkey, postgres = Valkey().start(), None
        stack.callback(valkey.stop)
        if store == "postgres":
            postgres = Postgres()
            stack.callback(postgres.remove)
        lab = stack.enter_context(scratch_lab())
        db = postgres.start().new_database() if postgres else lab.db
        lab.env |= {"TLP_DB": db, "TLP_BROKER": valkey.url, "TLP_LEASE_SECONDS": str(LEASE_SECONDS)}
        launch(lab, jobs, "--detach")  # a waiting launcher would help with recovery
        started = time.monotonic()
        cluster = Cluster(lab, valkey, postgres, seed)
        with contextlib.closing(Gauge(db)) as gauge:
            disturb(cluster, gauge, plan, outcome, stall_seconds)
        outcome.seconds = time.monotonic() - started
        cluster.repeat_refused_starts()
        outcome.refused_starts = cluster.refused_starts
        outcome.exited = sum(worker.poll() is not None for worker in cluster.workers)
        outcome.logs = "\n".join(map(_log_end, cluster.workers))
        lab.close()  # a paused worker may hold a lock
        compare(export(lab), undisturbed, outcome)
    return outcome


def _log_end(worker: Process) -> str:
    state = "alive" if worker.poll() is None else f"exited by itself with {worker.returncode}"
    return "\n".join([f"Worker {worker.pid}, {state}:", *worker.output.splitlines()[-50:]])


def figures(outcome: Outcome) -> dict[str, int]:
    found = {
        "Jobs": outcome.jobs,
        "Done": outcome.done,
        "Failed": outcome.failed,
        "Run again": outcome.run_again,
        "Differ from an undisturbed run": outcome.differing,
        "Workers that exited by themselves": outcome.exited,
        "Starts repeated because a server was down": outcome.refused_starts,
        "Stalls": int(outcome.stalled),
        "Jobs done during the stall": outcome.done_in_stall,
        "Seconds": round(outcome.seconds),
        "Faults planned": outcome.planned_faults,
        "Faults while jobs remained": outcome.faults.total(),
    }
    for target, action in FAULTS["postgres"]:
        found[f"of them, {target} {action}"] = outcome.faults[f"{target} {action}"]
    return found


def report(outcomes: dict[str, Outcome]) -> None:
    columns = [figures(outcome) for outcome in outcomes.values()]
    rows = [[label, *(f"{column[label]:,}" for column in columns)] for label in columns[0]]
    print_table(["", *outcomes], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=500_000)
    parser.add_argument("--faults", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--store", choices=FAULTS, help="by default, both")
    options = parser.parse_args()
    if options.jobs <= 0 or options.jobs % TINY_JOBS_PER_REPEAT:
        parser.error(f"--jobs must be a positive multiple of {TINY_JOBS_PER_REPEAT}")
    if options.faults < 0:
        parser.error("--faults must be at least 0")
    # So that the workers and servers end with us.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    outcomes = {}
    with undisturbed_run(options.jobs) as undisturbed:
        for store in [options.store] if options.store else FAULTS:
            plan = plan_faults(store, options.jobs, options.faults, options.seed)
            outcomes[store] = soak(store, options.jobs, plan, options.seed, undisturbed)
            verdict = "passed." if outcomes[store].passed else f"failed.\n{outcomes[store].logs}"
            print(f"The soak on {store} {verdict}", file=sys.stderr)
    report(outcomes)
    sys.exit(not all(outcome.passed for outcome in outcomes.values()))


if __name__ == "__main__":
    main()
