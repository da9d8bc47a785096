"""Passwords given on the command line go no further, even with an algorithm that looks for them."""

import base64
import json

import pytest
import redis

from tests.services import PASSWORD, wait_for
from tests.warm import COLD

pytestmark = pytest.mark.xdist_group("passwords")

SPY = """
    import os

    def solve(*_):
        raise ValueError([value for value in os.environ.values() if "://" in value])
"""


@pytest.fixture(scope="module")
def urls(shared_cluster):
    return "--db", shared_cluster.db, "--broker", shared_cluster.env["TLP_BROKER"]


@pytest.fixture(scope="module")
def message(shared_cluster, urls):
    """The first in the queue, before there is a worker."""
    shared_cluster.write("spy.py", SPY)
    shared_cluster.run("launch", "--grid", "quick", "--algorithm", "spy.py", "--detach", *urls)
    with redis.Redis.from_url(shared_cluster.env["TLP_BROKER"]) as client:
        (queue,) = client.smembers("tlp-exp:queues")
        return json.loads(client.lindex(queue, -1))


@pytest.fixture(scope="module")
def worker(shared_cluster, urls, message):
    """Once it has run the jobs."""
    worker = shared_cluster.worker("--allow", "spy.py", *urls, env=COLD)
    wait_for(lambda: len(shared_cluster.rows(status="failed")) == 12)
    return worker


def test_a_message_is_json_with_only_the_ids_of_jobs(message):
    assert message["content-type"] == "application/json"
    assert json.loads(base64.b64decode(message["body"]))[:2] == [[[1]], {}]


def test_no_password_is_on_a_workers_command_lines(worker):
    command_lines = [process.cmdline() for process in worker.family()]
    assert len(command_lines) >= 4  # the main process, the keeper, a slot and its executor
    assert "spy.py" in command_lines[0]
    assert PASSWORD not in str(command_lines)


def test_no_password_is_in_a_workers_output(worker):
    assert PASSWORD not in worker.output


def test_no_password_is_in_the_store(shared_cluster, postgres, worker):
    dump = postgres.run("pg_dump", shared_cluster.db)
    assert "ValueError" in dump
    assert PASSWORD not in dump


def test_a_usage_error_hides_the_password(lab):
    url = f"postgresql://tlp:{PASSWORD}@127.0.0.1/tlp"
    assert "***" in lab.run("status", "grid", url, code=2).stderr
