"""The server's pieces that need no service."""

import errno
import fcntl
import json
import signal
import socket
import subprocess

import psutil
import pytest

from runner.server import folder_lock, processes
from runner.server.access import chosen_access
from runner.server.folder_lock import FolderLock
from runner.server.network import Network
from runner.server.processes import Service, Supervised, end_leftovers
from solvers import InputError
from storage.errors import ServiceError
from tests.services import wait_for

LOOPBACK = Network.of("127.0.0.1", None)


@pytest.fixture
def no_shared_locks(monkeypatch):
    """As on a shared drive whose locks other machines do not see."""

    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(folder_lock, "SILENT_SECONDS", 2)
    monkeypatch.setattr(folder_lock, "_TOUCH_SECONDS", 0.05)


def test_without_locks_a_second_server_is_still_refused(tmp_path, no_shared_locks):
    with FolderLock(tmp_path), pytest.raises(InputError, match="already running"):
        FolderLock(tmp_path).__enter__()


def test_the_folder_of_a_dead_server_on_another_host_is_taken_over(tmp_path, no_shared_locks):
    (tmp_path / "owner").write_text("elsewhere 1 abc")
    with FolderLock(tmp_path):
        assert (tmp_path / "owner").read_text().startswith(socket.gethostname())


def test_a_server_notices_that_another_has_taken_its_folder(tmp_path, no_shared_locks):
    with FolderLock(tmp_path) as lock:
        (tmp_path / "owner").write_text("elsewhere 1 abc")
        wait_for(lambda: lock.is_lost, 10)
    assert (tmp_path / "owner").exists()


@pytest.mark.parametrize(("clock_error", "is_ended"), [(0, True), (100, False)])
def test_a_leftover_is_ended_unless_its_id_is_now_anothers(tmp_path, clock_error, is_ended):
    with subprocess.Popen(["sleep", "100"]) as leftover:
        started = psutil.Process(leftover.pid).create_time() + clock_error
        record = {"host": socket.gethostname(), "scratch": str(tmp_path / "gone")}
        record["all"] = [[leftover.pid, started, signal.SIGTERM]]
        (tmp_path / "processes.json").write_text(json.dumps(record))
        end_leftovers(tmp_path)
        assert (leftover.poll() is not None) == is_ended
        leftover.kill()


def test_a_service_that_keeps_failing_is_given_up_with_its_log(tmp_path, monkeypatch):
    monkeypatch.setattr(processes, "_RESTART_SECONDS", 0)
    monkeypatch.setattr(processes, "end_strays", lambda spared: None)  # or pytest's would go too
    failing = Service("Broken", ["sh", "-c", "echo no space left; exit 3"], tmp_path / "log")
    supervised = Supervised([failing], tmp_path, tmp_path)
    with pytest.raises(ServiceError, match=r"(?s)Broken exited with status 3.*no space left"):
        wait_for(supervised.look_after, 30)


def test_passwords_and_ports_are_kept_unless_a_port_is_given(tmp_path):
    first = chosen_access(tmp_path, LOOPBACK, None, None)
    first.save(tmp_path)
    assert chosen_access(tmp_path, LOOPBACK, None, None) == first
    moved = chosen_access(tmp_path, LOOPBACK, 4711, None)
    assert vars(moved) == vars(first) | {"db_port": 4711}


def test_a_damaged_record_of_the_passwords_is_explained(tmp_path):
    (tmp_path / "access.json").write_text("[")
    with pytest.raises(InputError, match="is damaged; delete it"):
        chosen_access(tmp_path, LOOPBACK, None, None)


@pytest.mark.parametrize(
    ("bind", "advertise", "told"),
    [
        ("127.0.0.1", None, "127.0.0.1"),
        ("0.0.0.0", None, socket.gethostname()),
        ("0.0.0.0", "node7.lab", "node7.lab"),
        ("[::1]", None, "::1"),
    ],
)
def test_workers_are_told_the_advertised_name_or_else_one_for_the_bound_address(
    bind, advertise, told
):
    assert Network.of(bind, advertise).advertised == told


@pytest.mark.parametrize("advertise", ["0.0.0.0", "node:5432", "a b", "x/?y", ""])
def test_a_name_that_workers_cannot_use_is_refused(advertise):
    with pytest.raises(InputError, match="--advertise takes"):
        Network.of("127.0.0.1", advertise)
