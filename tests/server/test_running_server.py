"""A server with its usual settings, which these tests share."""

import stat
from urllib.parse import urlsplit

import psutil
import psycopg
import pytest
import redis

import runner
from tests.runner.gated import QUICK
from tests.server.running import CLUSTER, SERVER, urls
from tests.warm import COLD

pytestmark = pytest.mark.xdist_group("running server")


@pytest.fixture(scope="module")
def served(new_lab):
    lab = new_lab()
    lab.early_worker = lab.start("worker", "--concurrency", 1, *CLUSTER)
    lab.early_worker.says("there is no cluster file cluster.env")
    lab.server = lab.start(*SERVER, env=COLD).says("server ready")
    lab.launched = lab.run(*QUICK, *CLUSTER, "--name", "first")
    yield lab
    lab.server.terminate()
    lab.server.ends()


def test_a_worker_that_starts_before_the_server_waits_and_joins(served):
    assert "worker ready" in served.early_worker.output
    assert "60 of 60 jobs done" in served.launched.stderr


def test_the_next_command_names_the_cluster_file(served):
    assert "Next: tlp-exp report first --cluster cluster.env" in served.launched.stderr


def test_python_takes_the_cluster_file(served):
    assert len(runner.load_results(cluster=served.folder / "cluster.env")) == 60


def test_only_their_owner_can_read_the_passwords(served):
    for name in ("cluster.env", "our data/access.json"):
        assert stat.S_IMODE((served.folder / name).stat().st_mode) == 0o600


def test_no_output_or_command_line_has_a_password(served):
    commands = [" ".join(process.cmdline()) for process in served.server.family()]
    seen = "".join([served.server.output, served.early_worker.output, *commands])
    for url in urls(served):
        assert urlsplit(url).password not in seen


def test_it_listens_on_loopback_alone(served):
    listening = {
        tuple(connection.laddr)
        for process in served.server.family()
        if process.is_running()
        for connection in process.net_connections("tcp")
        if connection.status == psutil.CONN_LISTEN
    }
    assert listening == {("127.0.0.1", urlsplit(url).port) for url in urls(served)}


@pytest.mark.parametrize("user", ["tlp", "tlp:wrong", "postgres"])
def test_the_store_answers_nobody_without_its_password(served, user):
    port = urlsplit(urls(served).db).port
    with pytest.raises(psycopg.OperationalError, match=r"password|no pg_hba\.conf entry"):
        psycopg.connect(f"postgresql://{user}@127.0.0.1:{port}/tlp")


def test_the_broker_answers_nobody_without_its_password(served):
    port = urlsplit(urls(served).broker).port
    with redis.Redis("127.0.0.1", port) as client, pytest.raises(redis.AuthenticationError):
        client.ping()


def test_the_stores_account_is_no_superuser(served):
    with psycopg.connect(urls(served).db) as connection:
        assert connection.execute("SHOW is_superuser").fetchone() == ("off",)


def test_a_second_server_on_the_folder_is_refused(served):
    refused = served.run(*SERVER, code=2)
    assert "already running on" in refused.stderr
    assert f"process {served.server.pid}" in refused.stderr


@pytest.mark.parametrize("flag", ["--db-port", "--broker-port"])
def test_a_port_in_use_is_refused(served, flag):
    port = urlsplit(urls(served).db).port
    refused = served.run("server", "--data", "other", "--cluster", "other.env", flag, port, code=2)
    assert f"port {port} on 127.0.0.1 is in use" in refused.stderr
    assert not (served.folder / "other.env").exists()


def test_a_file_that_no_server_wrote_is_not_replaced(served):
    served.write("notes.txt", "mine")
    refused = served.run("server", "--data", "other", "--cluster", "notes.txt", code=2)
    assert "no server wrote it" in refused.stderr
    assert served.read("notes.txt") == "mine"


def test_a_worker_with_a_wrong_password_does_not_wait_for_ever(served):
    password = urlsplit(urls(served).db).password
    served.write("stale.env", served.read("cluster.env").replace(password, "wrong"))
    refused = served.run("worker", "--cluster", "stale.env", code=1)
    assert "password authentication failed" in refused.stderr
