"""A job fails at its timeout, and the store is copied elsewhere and retried."""

import shutil
from types import SimpleNamespace

import pytest

from tests.runner.grids import LAUNCH, function_grid

pytestmark = pytest.mark.xdist_group("retry")

SLOW = """
    import time

    print("the user's code is running")

    def solve(instance, *_):
        time.sleep(1)
        return range(instance.parts)
"""


@pytest.fixture(scope="module")
def failed(new_lab):
    lab = new_lab()
    function_grid(lab, SLOW, more="timeout = 0.2")
    lab.run(*LAUNCH, code=1)
    return lab


@pytest.fixture(scope="module")
def retried(new_lab, failed):
    lab = new_lab()
    shutil.copy(failed.db, lab.db)
    return SimpleNamespace(said=lab.run("retry", "--timeout", 60).stderr, rows=lab.rows())


def test_a_job_fails_at_its_timeout(failed):
    assert failed.column("failure") == ["timeout"]


def test_a_launch_would_not_run_a_failed_job_again(failed):
    assert "0 to run; 1 failed" in failed.run(*LAUNCH, "--dry-run").stdout


def test_retry_runs_a_failed_job_under_a_new_limit(retried):
    (row,) = retried.rows
    assert (row["status"], row["attempts"], row["error"]) == ("done", 2, None)


def test_retry_names_the_user_code_before_it_runs_it(failed, retried):
    before, running, _ = retried.said.partition("the user's code is running")
    assert running
    assert "about to run the user code" in before
    assert f"{failed.folder / 'mine.py'}:solve" in " ".join(before.split())


def test_retry_refuses_other_code_than_was_launched(lab, failed):
    shutil.copy(failed.db, lab.db)
    edited = lab.write("mine.py", SLOW.replace("sleep(1)", "sleep(0)"))
    assert "has changed since the launch" in lab.run("retry", "--allow", edited, code=2).stderr
    assert lab.column("status") == ["failed"]


def test_a_postgres_store_does_not_choose_the_code_that_retry_runs(cluster):
    function_grid(cluster, SLOW)
    cluster.run("launch", "--grid", "grid.toml", "--detach")
    del cluster.env["TLP_BROKER"]
    assert "enable it with --allow" in cluster.run("retry", code=2).stderr
    assert cluster.column("attempts") == [0]
