"""Workers under a batch scheduler: --exit-when-idle and --max-time."""

import time

import psutil
import pytest

from tests.runner.gated import ALLOW, GRID, LAUNCH, go, prepare, starts
from tests.services import PASSWORD, wait_for
from tests.warm import COLD

LONG_AND_SHORT = '[{ name = "gated.py", time_limit = [5000, 5] }]'


def test_a_worker_stays_while_another_runs_a_job_that_it_could_and_then_exits(cluster):
    prepare(cluster, jobs=1)
    cluster.run(*LAUNCH, "--detach")
    busy = cluster.worker(*ALLOW, "--exit-when-idle", 0)
    starts(cluster, at_least=1)
    able = cluster.worker(*ALLOW, "--exit-when-idle", 0)
    unable = cluster.worker("--exit-when-idle", 1)
    assert "no job for this worker in 1 s" in unable.ends()
    assert (busy.poll(), able.poll()) == (None, None)
    go(cluster)
    busy.ends()
    able.ends()
    assert cluster.column("status") == ["done"]


def test_a_worker_takes_the_short_jobs_behind_those_that_would_pass_its_end(cluster):
    prepare(cluster, jobs=40)
    cluster.write("grid.toml", GRID.format(jobs=40).replace('"gated.py"', LONG_AND_SHORT))
    go(cluster)
    cluster.run(*LAUNCH, "--detach")
    output = cluster.worker(*ALLOW, "--max-time", 1000, "--exit-when-idle", 0).ends()
    assert "their time limits would pass --max-time" in output
    outcomes = {(row["time_limit"], row["status"], row["attempts"]) for row in cluster.rows()}
    assert outcomes == {(5, "done", 1), (5000, "pending", 0)}


def test_at_its_end_a_worker_hands_back_a_job_that_has_no_limit(cluster):
    prepare(cluster, jobs=1)
    cluster.run(*LAUNCH, "--detach")
    started = time.monotonic()
    cluster.worker("--exit-when-idle", 0).ends()
    seconds = 3 + 2 * (time.monotonic() - started)  # enough to start, however busy the machine
    output = cluster.worker(*ALLOW, "--max-time", seconds).ends()
    assert "stopped at its --max-time" in output
    assert starts(cluster)
    assert [(row["status"], row["attempts"]) for row in cluster.rows()] == [("pending", 0)]


def test_a_worker_that_may_exit_gives_up_on_a_server_that_stays_away(lab, valkey):
    lab.env |= {"TLP_BROKER": valkey.url, "TLP_LEASE_SECONDS": "1"}
    worker = lab.worker("--exit-when-idle", 6)
    valkey.stop()
    assert "error: cannot use the broker" in worker.ends(1)


def test_a_worker_that_may_exit_gives_up_on_a_server_that_never_comes(lab):
    lab.env["TLP_LEASE_SECONDS"] = "1"
    refused = lab.run("worker", "--cluster", "none.env", "--exit-when-idle", 0, code=1)
    assert "error: there is no cluster file none.env" in refused.stderr


def test_a_worker_keeps_its_options_when_it_hides_its_passwords(lab, valkey):
    lab.env |= COLD
    worker = lab.start("worker", f"--broker={valkey.url}", "--max-time", 999, "--concurrency", 1)
    wait_for(lambda: "worker ready: 1 slot" in worker.output)
    command = " ".join(psutil.Process(worker.pid).cmdline())
    assert PASSWORD not in command
    assert "--max-time 999" in command


@pytest.mark.parametrize("flag", ["--max-time", "--exit-when-idle"])
def test_a_negative_time_is_refused(lab, flag):
    assert f"{flag} must be" in lab.run("worker", flag, -1, code=2).stderr
