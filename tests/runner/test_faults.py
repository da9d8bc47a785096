"""After each fault every job has one result, equal to an undisturbed run's. Nothing is mocked."""

import os
import signal
import socket
import time

import pytest

from tests.runner.gated import (
    ALLOW,
    GATED,
    LAUNCH,
    QUICK,
    assert_undisturbed,
    go,
    prepare,
    slot_of,
    starts,
)
from tests.services import PASSWORD, Postgres, wait_for


def test_with_default_settings_killed_jobs_run_again_within_45_seconds(cluster):
    del cluster.env["TLP_LEASE_SECONDS"]
    prepare(cluster, 2)
    doomed, launcher = cluster.worker(*ALLOW), cluster.start(*LAUNCH)
    starts(cluster, 1)
    cluster.worker(*ALLOW, slots=2)
    slot = slot_of(starts(cluster, 2)[1])
    # The launcher, a whole worker and the other's slot, all at once.
    launcher.kill()
    doomed.signal_all(signal.SIGKILL)
    slot.kill()
    wait_for(lambda: len(starts(cluster)) == 4, 45)
    go(cluster)
    assert_undisturbed(cluster)
    assert cluster.column("attempts") == [2, 2]


def test_a_worker_killed_alone_takes_its_processes_along(cluster):
    prepare(cluster, 1)
    cluster.run(*LAUNCH, "--detach")
    worker = cluster.worker(*ALLOW)
    starts(cluster, 1)
    worker.kill()
    assert wait_for(lambda: not cluster.survivors(), 20)


def test_a_worker_paused_past_its_lease_changes_no_result_and_works_again(cluster):
    prepare(cluster, 1)
    paused, launcher = cluster.worker(*ALLOW), cluster.start(*LAUNCH)
    starts(cluster, 1)
    paused.signal_all(signal.SIGSTOP)
    other = cluster.worker(*ALLOW)
    starts(cluster, 2)
    go(cluster)
    launcher.ends()
    stored = cluster.rows()
    paused.signal_all(signal.SIGCONT)
    other.terminate()
    other.ends()
    cluster.run(*QUICK)  # the resumed worker still works
    assert cluster.rows("grid") == stored
    cluster.run(*LAUNCH)
    assert_undisturbed(cluster)


@pytest.mark.parametrize("jobs", [1, 40], ids=["one slot free", "a long queue"])
def test_each_job_runs_once_when_the_broker_restarts_empty(cluster, valkey, jobs):
    prepare(cluster, jobs)
    worker, launcher = cluster.worker(*ALLOW, slots=2), cluster.start(*LAUNCH)
    starts(cluster, min(jobs, 2))
    valkey.stop()
    worker.says("cannot use the broker")
    valkey.start()
    go(cluster)
    launcher.ends()
    assert_undisturbed(cluster)
    assert len(starts(cluster)) == jobs
    cluster.run(*QUICK)
    worker.terminate()
    worker.ends()


def test_a_long_job_runs_once_when_postgres_restarts(cluster):
    server = Postgres()
    try:
        cluster.env["TLP_DB"] = server.start().new_database()
        prepare(cluster, 1)
        worker, launcher = cluster.worker(*ALLOW, slots=2), cluster.start(*LAUNCH)
        starts(cluster, 1)
        server.stop()
        worker.says("cannot use the store")
        time.sleep(6)  # past the lease
        go(cluster)  # the result waits for the store
        time.sleep(1)
        server.start()
        launcher.ends()
        assert_undisturbed(cluster)
        assert len(starts(cluster)) == 1
    finally:
        server.remove()


def test_a_job_that_outlasts_its_lease_and_the_old_visibility_setting_runs_once(cluster):
    cluster.env["TLP_VISIBILITY_SECONDS"] = "1"
    prepare(cluster, 1)
    cluster.worker(*ALLOW, slots=2)
    launcher = cluster.start(*LAUNCH)
    starts(cluster, 1)
    time.sleep(6)
    go(cluster)
    launcher.ends()
    assert_undisturbed(cluster)
    assert len(starts(cluster)) == 1


def test_two_launchers_and_five_workers_that_start_together_run_each_job_once(lab, valkey, db):
    lab.env |= {"TLP_BROKER": valkey.url, "TLP_DB": db}
    workers = [lab.start("worker", "--concurrency", 1) for _ in range(5)]
    launch = ("launch", "--grid", "quick", "--repeats", 3)
    launchers = [lab.start(*launch, "--name", "both") for _ in range(2)]
    wait_for(lab.rows)
    while True:
        finished = all(launcher.poll() is not None for launcher in launchers)
        assert lab.status()["total"] == 1332
        lab.run("report")
        if finished:
            break
    assert all("1,332 of 1,332 jobs done" in launcher.ends() for launcher in launchers)
    for worker in workers:
        worker.says("worker ready").terminate()
    assert not any("locked" in worker.ends() for worker in workers)
    assert set(lab.column("attempts")) == {1}
    together = lab.column("sequence")
    del lab.env["TLP_BROKER"], lab.env["TLP_DB"]
    lab.run(*launch)
    assert lab.column("sequence") == together


@pytest.mark.parametrize(
    ("send", "number"),
    [
        pytest.param(os.kill, signal.SIGTERM, id="SIGTERM"),
        pytest.param(os.killpg, signal.SIGTERM, id="SIGTERM to its group"),
        pytest.param(os.killpg, signal.SIGINT, id="SIGINT to its group"),
        pytest.param(os.kill, signal.SIGHUP, id="SIGHUP"),
    ],
)
def test_a_stopped_worker_hands_back_its_jobs(cluster, send, number):
    prepare(cluster, 3)
    cluster.run(*LAUNCH, "--detach")
    worker = cluster.worker(*ALLOW, slots=2)
    starts(cluster, 2)
    send(worker.pid, number)
    worker.ends()
    assert [(row["status"], row["attempts"]) for row in cluster.rows()] == [("pending", 0)] * 3
    assert cluster.status()["workers"] == []
    wait_for(lambda: not cluster.survivors(), 20)
    go(cluster)
    cluster.worker(*ALLOW)
    assert_undisturbed(cluster)


def test_a_worker_says_what_it_cannot_run_and_costs_no_job(cluster):
    prepare(cluster, 2)
    cluster.write("older/gated.py", GATED.replace("0.05", "0.1"))
    go(cluster)
    launcher = cluster.start(*LAUNCH)
    cluster.worker().says("not enabled here with --allow")
    cluster.worker("--allow", "older/gated.py").says("this worker has revision")
    cluster.worker(*ALLOW, env={"TLP_DB": "elsewhere.db"}).says("jobs for another store")
    launcher.says("no worker is listening")
    assert cluster.column("attempts") == [0, 0]
    cluster.worker(*ALLOW)
    launcher.ends()
    assert_undisturbed(cluster)


@pytest.mark.parametrize("command", ["launch", "worker"])
def test_a_service_that_cannot_be_used_gives_one_message(cluster, valkey, command):
    wrong = valkey.url.replace(PASSWORD, "wrong")
    with socket.socket() as silent:  # takes connections, and never answers
        silent.bind(("127.0.0.1", 0))
        silent.listen()
        port = silent.getsockname()[1]
        cases = [
            ("--broker", wrong),
            ("--broker", f"redis://127.0.0.1:{port}"),
            ("--db", f"postgresql://a:{PASSWORD}@127.0.0.1:{port}/a"),
        ]
        for process in [cluster.start(command, *case) for case in cases]:
            (message,) = process.ends(1).splitlines()
            assert message.startswith("error: cannot use the")
