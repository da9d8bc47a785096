"""A worker that is alive keeps working, and says so when it cannot."""

import signal
import sys
import time

import psutil
import pytest

from tests.runner.gated import (
    ALLOW,
    LAUNCH,
    QUICK,
    assert_undisturbed,
    go,
    prepare,
    slot_of,
    starts,
)
from tests.services import Valkey, wait_for

SLOW_TO_START = """
    import time

    from runner.worker import crew
    from runner.worker.allocation import Allocation
    from runner.worker.board import Board
    from runner.worker.stopping import StopRequest

    crew.stall_seconds = lambda: 0.5
    board = Board()

    def slot(pulse, stop):
        time.sleep(1.5)
        board.farewell.write("at work")

    def keeper(pulse, stop):
        pulse.busy = True
        while not stop.wait(0.05):
            board.work.record(found=True)

    members = [crew.Member("slot", slot), crew.Member("keeper", keeper)]
    crew.Crew(members, board).run(StopRequest(), Allocation(None, time.monotonic() + 20))
    print(board.farewell.text)
"""


def obstacle(lab):
    return lab.status()["waiting"] or ""


def test_a_worker_whose_jobs_all_end_while_the_broker_is_away_goes_on(cluster, valkey):
    prepare(cluster, 6)
    worker, launcher = cluster.worker(*ALLOW, slots=2), cluster.start(*LAUNCH)
    starts(cluster, 2)
    valkey.stop()
    go(cluster)
    wait_for(lambda: len(cluster.rows(status="done")) == 2)
    valkey.start()
    launcher.ends()
    assert_undisturbed(cluster)
    assert "restarting it" not in worker.output  # it did not need the guard


@pytest.mark.parametrize(
    ("refuse", "accept", "words"),
    [
        ("REPLICAOF 127.0.0.1 {port}", "REPLICAOF NO ONE", "read only replica"),
        ("CONFIG SET maxmemory 1", "CONFIG SET maxmemory 0", "maxmemory"),
    ],
    ids=["read-only", "out of memory"],
)
def test_a_refusing_broker_is_quoted_and_outlasted(cluster, valkey, refuse, accept, words):
    prepare(cluster, 3)
    worker, launcher = cluster.worker(*ALLOW), cluster.start(*LAUNCH)
    starts(cluster, 1)
    with valkey.client() as client:
        client.execute_command(*refuse.format(port=valkey.port).split())
        if words == "maxmemory":
            client.flushall()  # or the messages that it holds would be enough
        go(cluster)
        worker.says(words)
        wait_for(lambda: words in obstacle(cluster))
        client.execute_command(*accept.split())
    launcher.ends()
    assert_undisturbed(cluster)
    assert worker.poll() is None


def test_a_broker_without_the_commands_of_redis_6_serves(lab):
    server = Valkey().start('rename-command ZRANGE ""')
    try:
        lab.env["TLP_BROKER"] = server.url
        lab.worker()
        assert "60 of 60 jobs done" in lab.run(*QUICK).stderr
    finally:
        server.stop()


def test_an_idle_slot_that_takes_no_work_is_restarted_and_the_launcher_says_so(cluster):
    prepare(cluster, 1)
    worker = cluster.worker(*ALLOW, env={"TLP_LEASE_SECONDS": "20"})
    launcher = cluster.start(*LAUNCH)
    slot = slot_of(starts(cluster, 1)[0])
    go(cluster)
    launcher.ends()
    slot.suspend()  # stands for any cause
    output = cluster.run(*QUICK).stderr
    assert "nothing is moving: the workers are idle" in output
    assert "60 of 60 jobs done" in output
    assert "consumer took none of the waiting jobs" in worker.output


def test_a_slot_that_is_slow_to_start_is_not_restarted_for_ever(lab):
    output = lab.start(lab.write("slow.py", SLOW_TO_START), program=sys.executable).ends()
    assert "restarting it" in output
    assert "at work" in output


def test_a_busy_worker_is_not_restarted_and_status_says_what_holds_it(cluster):
    prepare(cluster, 1)
    worker = cluster.worker(*ALLOW)
    cluster.run(*LAUNCH, "--detach")
    starts(cluster, 1)
    cluster.run(*QUICK, "--detach")
    wait_for(lambda: "busy with another experiment" in obstacle(cluster))
    time.sleep(2)
    assert "restarting" not in worker.output
    assert len(starts(cluster)) == 1


@pytest.mark.parametrize("paused", ["slot", "job"])
def test_a_process_that_is_paused_for_good_is_replaced(cluster, paused):
    prepare(cluster, 1)
    cluster.worker(*ALLOW)
    launcher = cluster.start(*LAUNCH)
    (job,) = starts(cluster, 1)
    (slot_of(job) if paused == "slot" else psutil.Process(job)).suspend()
    starts(cluster, 2)
    go(cluster)
    launcher.ends()
    assert_undisturbed(cluster)
    assert not psutil.pid_exists(job)


def test_every_child_of_a_worker_is_started_again(cluster):
    worker = cluster.worker(slots=2)
    main = psutil.Process(worker.pid)
    wait_for(lambda: len(main.children()) == 3)
    for child in main.children():
        child.send_signal(signal.SIGKILL)
    assert "60 of 60 jobs done" in cluster.run(*QUICK).stderr
    wait_for(lambda: len(main.children()) == 3)


def test_status_says_that_a_worker_cannot_reach_its_broker(cluster):
    other = Valkey().start()
    prepare(cluster, 1)
    try:
        cluster.worker(*ALLOW, env={"TLP_BROKER": other.url})
    finally:
        other.stop()
    cluster.run(*LAUNCH, "--detach")
    wait_for(lambda: "cannot use the broker" in obstacle(cluster))
    assert "Waiting: nothing is moving" in cluster.run("status").stdout
