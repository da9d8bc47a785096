"""Small stores, and ways to handle them as another process or another user would."""

import os
import pickle
import traceback
from dataclasses import replace

from solvers import Solution
from solvers.algorithms.registry import BUILT_IN
from storage import claims, experiments, workers
from storage.definition import Definition
from storage.progress import count_jobs
from storage.store import Store
from tests.samples import SMALL

FI1 = BUILT_IN["fi1"].variant("d1", {}, None)
ABLE = [("fi1", FI1.revision)]
THREE_JOBS = Definition("three", [SMALL], [FI1], range(3))
SOLUTION = Solution(
    sequence=(1, 0, 2, 3),
    setups=7,
    switches=3,
    optimal=False,
    cpu_seconds=0.5,
    wall_seconds=1,
    evaluations=1,
    improvements=(),
)


def new_claim(store, host="host"):
    worker = workers.register(store, workers.Worker(host, "cpu", {}, 1, ABLE), 60)
    return claims.new_claim(worker, 60)


def solve(store, job):
    experiments.submit(store, THREE_JOBS)
    claims.finish(store, new_claim(store), {job: SOLUTION})


def solve_in(db, job):
    with Store(str(db), create=True) as store:
        solve(store, job)


def named(name):
    return replace(THREE_JOBS, name=name)


def done_in(db):
    with Store(str(db)) as store:
        return count_jobs(store, experiments.find_experiment(store, None).id)[0].done


def crash_after_a_result(db, user=None):
    """Leave a store whose only result is in its -wal file."""
    left_open = []

    def work():
        Store(str(db), create=True).close()
        left_open.append(Store(str(db)))
        solve(left_open[0], 1)

    in_child(work, user=user)
    assert os.path.getsize(f"{db}-wal")


def in_child(action, *arguments, user=None):
    """Return or raise what `action` does in a process that then ends without tidying up."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            if user is not None:
                os.setgroups([])
                os.setgid(user)
                os.setuid(user)
            os.write(writing, pickle.dumps(action(*arguments)))
        except Exception as error:
            traceback.print_exc()
            os.write(writing, pickle.dumps(error))
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading, "rb") as stream:
        outcome = pickle.load(stream)
    os.waitpid(child, 0)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome
