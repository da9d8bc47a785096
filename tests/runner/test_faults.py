"""After each fault every job has one result, equal to an undisturbed run's. All the parts are real."""

import base64
import json
import os
import signal
import socket
import time

import psutil
import pytest

from tests.runner.gated import (
    ALLOW,
    GATED,
    LAUNCH,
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
    assert [row["attempts"] for row in cluster.rows()] == [2, 2]


def test_a_worker_killed_alone_takes_its_processes_along(cluster):
    prepare(cluster, 1)
    cluster.run(*LAUNCH, "--detach")
    worker = cluster.worker(*ALLOW)
    starts(cluster, 1)
    worker.kill()
    assert wait_for(lambda: not cluster.survivors(), 20)


def test_a_worker_paused_past_its_lease(cluster):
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
    cluster.run("launch", "--grid", "quick", "--algorithm", "fi1")  # the resumed worker still works
    assert cluster.rows("grid") == stored
    cluster.run(*LAUNCH)
    assert_undisturbed(cluster)


@pytest.mark.parametrize("jobs", [1, 40], ids=["one slot free", "a long queue"])
def test_the_broker_restarts_empty(cluster, valkey, jobs):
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
    cluster.run("launch", "--grid", "quick", "--algorithm", "fi1")
    worker.terminate()
    worker.ends()


def test_postgres_restarts_during_a_long_job(cluster):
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


def test_two_launchers_and_five_workers_start_together(lab, valkey, db):
    lab.env |= {"TLP_BROKER": valkey.url, "TLP_DB": db}
    workers = [lab.start("worker", "--concurrency", 1) for _ in range(5)]
    launchers = [lab.start("launch", "--grid", "quick", "--repeats", 5, "--name", "both") for _ in range(2)]
    wait_for(lab.rows)
    while True:
        finished = all(launcher.poll() is not None for launcher in launchers)
        assert json.loads(lab.run("status", "--json").stdout)["total"] == 2220
        lab.run("report")
        if finished:
            break
    assert all("2,220 of 2,220 jobs done" in launcher.ends() for launcher in launchers)
    for worker in workers:
        worker.says("worker ready").terminate()
    assert not any("locked" in worker.ends() for worker in workers)
    together = lab.rows()
    assert {row["attempts"] for row in together} == {1}
    lab.env = {name: value for name, value in lab.env.items() if not name.startswith("TLP_")}
    lab.run("launch", "--grid", "quick", "--repeats", 5)
    assert [row["sequence"] for row in together] == [row["sequence"] for row in lab.rows()]


@pytest.mark.parametrize("how", ["SIGTERM", "SIGTERM to its group", "SIGINT to its group", "SIGHUP"])
def test_a_stopped_worker_hands_back_its_jobs(cluster, how):
    prepare(cluster, 3)
    assert "no worker is listening" in cluster.run(*LAUNCH, "--detach").stderr
    worker = cluster.worker(*ALLOW, slots=2)
    starts(cluster, 2)
    send = os.killpg if "group" in how else os.kill
    send(worker.pid, signal.Signals[how.split()[0]])
    worker.ends()
    assert [(row["status"], row["attempts"]) for row in cluster.rows()] == [("pending", 0)] * 3
    assert json.loads(cluster.run("status", "--json").stdout)["workers"] == []
    wait_for(lambda: not cluster.survivors(), 20)
    go(cluster)
    cluster.worker(*ALLOW)
    assert_undisturbed(cluster)


def test_cancel_stops_running_jobs_and_retry_takes_them_up(cluster):
    prepare(cluster, 3)
    launcher = cluster.start(*LAUNCH).says("no worker is listening")
    cluster.worker(*ALLOW)
    slot = slot_of(starts(cluster, 1)[0])
    status = json.loads(cluster.run("status", "--json").stdout)
    assert (status["running"], status["pending"], status["workers"][0]["slots"]) == (1, 2, 1)
    watcher = cluster.start("status", "--watch").says("1 running")
    assert "3 jobs cancelled" in cluster.run("cancel").stderr
    assert "3 cancelled" in launcher.ends(1)
    assert "3 cancelled" in watcher.ends()
    wait_for(lambda: not slot.children())
    go(cluster)
    cluster.run("retry")
    assert_undisturbed(cluster)
    assert json.loads(cluster.run("list", "--json").stdout)[0]["done"] == 3


def test_a_worker_says_what_it_cannot_run_and_costs_no_job(cluster):
    prepare(cluster, 2)
    cluster.write("older/gated.py", GATED.replace("0.05", "0.1"))
    go(cluster)
    launcher = cluster.start(*LAUNCH)
    cluster.worker().says("not enabled here with --allow")
    cluster.worker("--allow", "older/gated.py").says("this worker has revision")
    cluster.worker(*ALLOW, env={"TLP_DB": "elsewhere.db"}).says("jobs for another store")
    launcher.says("no worker is listening")
    assert [row["attempts"] for row in cluster.rows()] == [0, 0]
    cluster.worker(*ALLOW)
    launcher.ends()
    assert_undisturbed(cluster)


def test_no_password_reaches_a_command_line_the_store_or_the_queue(cluster, postgres, valkey):
    urls = "--db", cluster.db, "--broker", valkey.url
    cluster.write(
        "spy.py", "import os\ndef solve(*_):\n    raise ValueError([v for v in os.environ.values() if '://' in v])\n"
    )
    cluster.run("launch", "--grid", "quick", "--algorithm", "spy.py", "--detach", *urls)
    with valkey.client() as client:
        (queue,) = client.smembers("tlp-exp:queues")
        message = json.loads(client.lindex(queue, -1))
    assert message["content-type"] == "application/json"
    assert json.loads(base64.b64decode(message["body"]))[:2] == [[[1]], {}]
    worker = cluster.worker("--allow", "spy.py", *urls)
    wait_for(lambda: len(cluster.rows(status="failed")) == 12)
    processes = [psutil.Process(worker.pid), *psutil.Process(worker.pid).children(recursive=True)]
    assert len(processes) >= 4  # the main process, the keeper, a slot and its executor
    assert PASSWORD not in str([process.cmdline() for process in processes]) + worker.output
    assert PASSWORD not in postgres.run("pg_dump", cluster.db)
    assert "***" in cluster.run("status", cluster.db, cluster.db, code=2).stderr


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
