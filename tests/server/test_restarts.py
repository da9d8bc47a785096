"""A server that encrypts, its one worker, and what they live through. No test harms the next."""

import shutil
import signal
import socket
import struct
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest
import redis

import runner
from runner.server.certificate import issue_certificate
from tests.lab import is_alive
from tests.server.running import CLUSTER, service, start_server, urls
from tests.services import free_port, wait_for

pytestmark = pytest.mark.xdist_group("restarted server")

POSTGRES_TLS_REQUEST = struct.pack("!ii", 8, 80877103)  # its length and its code


@pytest.fixture(scope="module")
def served(new_lab):
    lab = new_lab()
    lab.server = start_server(lab, "--tls")
    lab.only_worker = lab.worker(*CLUSTER)
    lab.launches = 0
    yield lab
    lab.server.terminate()
    lab.server.ends()


def answers(lab):
    db, broker = urls(lab)
    try:
        with psycopg.connect(db), redis.Redis.from_url(broker) as client:
            return client.ping()
    except (psycopg.OperationalError, redis.ConnectionError):
        return False


def assert_works(lab):
    """The worker runs new jobs, and all earlier results are still there."""
    lab.launches += 1
    file = lab.folder / "cluster.env"
    before = len(runner.load_results(cluster=file)) if lab.launches > 1 else 0
    assert before == 12 * (lab.launches - 1)
    options = {"algorithms": "fi1", "distances": "d1", "repeats": lab.launches, "name": "growing"}
    assert runner.launch("quick", cluster=file, **options).done == before + 12
    assert lab.only_worker.poll() is None


def test_a_cluster_works_over_tls(served):
    assert urls(served).broker.startswith("rediss://")
    with psycopg.connect(urls(served).db) as connection:
        assert connection.pgconn.ssl_in_use
    assert_works(served)


def test_a_large_answer_passes_the_relay_whole(served):
    with psycopg.connect(urls(served).db) as connection:
        text = "0123456789" * 2_000_000
        assert connection.execute("SELECT %s::text", [text]).fetchone() == (text,)


def test_the_store_refuses_a_connection_in_the_clear(served):
    with pytest.raises(psycopg.OperationalError, match="only encrypted"):
        psycopg.connect(urls(served).db, sslmode="disable")


def test_a_client_that_sends_nonsense_harms_no_other(served):
    for url in urls(served):
        with socket.create_connection(("127.0.0.1", urlsplit(url).port)) as stray:
            stray.sendall(POSTGRES_TLS_REQUEST + b"GET / HTTP/1.0\r\n\r\n")
    assert answers(served)


def test_a_copy_of_the_cluster_file_needs_no_other_file(served, tmp_path):
    copy = shutil.copy(served.folder / "cluster.env", tmp_path / "a copy & more.env")
    copy.write_bytes(copy.read_bytes().replace(b"\n", b"\r\n").replace(b"cluster.env", b"gone"))
    assert "Experiment" in served.run("list", "--cluster", copy).stdout


def test_a_server_with_another_certificate_is_not_trusted(served, tmp_path):
    ours, _, _ = served.read("cluster.env").partition("-----BEGIN")
    other = tmp_path / "other.env"
    other.write_text(f"{ours}{issue_certificate(tmp_path, {'127.0.0.1'})}'\n")
    with pytest.raises(runner.ServiceError, match="certificate verify failed"):
        runner.load_results(cluster=other)
    with pytest.raises(runner.ServiceError, match="certificate verify failed"):
        runner.launch("quick", cluster=other, db=tmp_path / "store.db")


def test_services_that_die_are_started_again(served):
    for word in ("bin/postgres", "valkey-server", "relay"):
        service(served.server, word).kill()
    wait_for(lambda: served.server.output.count("starting it again") == 3)
    wait_for(lambda: answers(served))
    assert_works(served)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_server_leaves_no_process_and_starts_again_as_it_was(served, number):
    file_before = served.read("cluster.env")
    family = served.server.family()
    scratch = Path(service(served.server, "valkey-server").cwd())
    served.server.send_signal(number)
    served.server.ends(0 if number == signal.SIGINT else -number)
    wait_for(lambda: not any(map(is_alive, family)))
    served.server = start_server(served, "--tls")
    assert served.read("cluster.env") == file_before
    assert not scratch.exists()
    assert_works(served)


def test_a_worker_follows_its_server_to_another_address(served):
    served.server.terminate()
    served.server.ends()
    moved = "--advertise", "localhost", "--db-port", free_port()
    served.server = start_server(served, "--tls", *moved)
    served.only_worker.says("the cluster file has changed")
    assert_works(served)
