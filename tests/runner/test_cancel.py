"""Three jobs on a cluster are launched, cancelled while the first runs, and retried."""

import json
from types import SimpleNamespace

import pytest

from tests.runner.gated import ALLOW, LAUNCH, assert_undisturbed, go, prepare, slot_of, starts
from tests.services import wait_for

pytestmark = pytest.mark.xdist_group("cancel")


@pytest.fixture(scope="module")
def running(shared_cluster):
    lab = shared_cluster
    prepare(lab, 3)
    launcher = lab.start(*LAUNCH).says("no worker is listening")
    lab.worker(*ALLOW)
    slot = slot_of(starts(lab, 1)[0])
    return SimpleNamespace(launcher=launcher, slot=slot, status=lab.status())


@pytest.fixture(scope="module")
def cancelled(shared_cluster, running):
    """Each stage waits for its effects, so that a later stage cannot change what it records."""
    watcher = shared_cluster.start("status", "--watch").says("1 running")
    said = shared_cluster.run("cancel").stderr
    for process in (running.launcher, watcher):
        process.wait(180)
    wait_for(lambda: not running.slot.children())
    states = shared_cluster.column("status")
    return SimpleNamespace(said=said, watcher=watcher, states=states, starts=starts(shared_cluster))


@pytest.fixture(scope="module")
def retried(shared_cluster, cancelled):
    go(shared_cluster)
    shared_cluster.run("retry")
    return shared_cluster


def test_status_counts_running_and_pending_jobs(running):
    assert (running.status["running"], running.status["pending"]) == (1, 2)


def test_status_lists_the_live_workers(running):
    assert [worker["slots"] for worker in running.status["workers"]] == [1]


def test_status_has_the_documented_fields(running):
    counts = {"total", "pending", "running", "done", "failed", "cancelled"}
    others = {"experiment", "jobs_per_second", "seconds_left", "workers", "failures", "waiting"}
    assert set(running.status) >= counts | others


def test_cancel_stops_running_and_pending_jobs(cancelled):
    assert "3 jobs cancelled" in cancelled.said
    assert cancelled.states == ["cancelled"] * 3
    assert len(cancelled.starts) == 1


def test_the_waiting_launcher_exits_1(running, cancelled):
    assert "3 cancelled" in running.launcher.ends(1)


def test_a_watching_status_ends(cancelled):
    assert "3 cancelled" in cancelled.watcher.ends()


def test_retry_takes_cancelled_jobs_up(retried):
    assert_undisturbed(retried)


def test_list_counts_the_jobs_done(retried):
    (experiment,) = json.loads(retried.run("list", "--json").stdout)
    assert experiment["done"] == 3
