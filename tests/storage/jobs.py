"""A small experiment, and ways to look at its jobs."""

from dataclasses import replace

from solvers.algorithms.registry import BUILT_IN
from storage import backlog
from storage.definition import Definition
from storage.progress import count_jobs
from storage.results import export_rows
from tests.samples import SMALL, random_instance
from tests.storage.small_stores import SOLUTION

FI1, FI2 = (BUILT_IN[name].variant("d1", {}, None) for name in ("fi1", "fi2"))
LARGE = random_instance(9, 12, 5)
ABLE = [("fi1", FI1.revision), ("fi2", FI2.revision)]
BASE = Definition("base", [SMALL, LARGE], [FI1], range(2))
EXPIRED = -1  # seconds of a lease


def solution(setups):
    return replace(SOLUTION, setups=setups, switches=setups - SMALL.capacity)


def pending(store, experiment=None):
    return [
        job.id
        for each in backlog.backlogs(store, experiment)
        for job in backlog.waiting(store, each, experiment, 0, 999)
    ]


def counts(store, experiment):
    found, _ = count_jobs(store, experiment.id)
    return {status: number for status, number in vars(found).items() if number}


def rows(store, experiment, status):
    return [row for row in export_rows(store, experiment.id) if row["status"] == status]
