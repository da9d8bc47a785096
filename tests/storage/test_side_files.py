"""SQLite's side files never block a later run, and a result in a -wal file is never lost."""

import os
import random
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from solvers import InputError
from storage.errors import ServiceError
from storage.store import Store
from tests.storage.small_stores import crash_after_a_result, done_in, in_child, solve_in

IS_ROOT = os.geteuid() == 0
OWNER, OTHER = (65534, 65533) if IS_ROOT else (None, None)  # permissions do not bind root
SUFFIXES = ["-wal", "-shm", "-journal"]

two_users = pytest.mark.skipif(not IS_ROOT, reason="only root can act as two users")
pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")


@pytest.fixture
def file(shared_folder):
    solve_in(shared_folder / "first.db", 1)  # its late imports may be out of other users' reach
    (shared_folder / "first.db").unlink()
    return shared_folder / "store.db"


def make_unusable(side, state):
    side.unlink(missing_ok=True)
    if state == "folder":
        (side / "inner").mkdir(parents=True)
    elif state == "dangling link":
        side.symlink_to("nowhere/at/all")
    elif state == "pipe":
        os.mkfifo(side)
    else:
        side.write_bytes(b"" if state == "empty" else random.Random(0).randbytes(50_000))
        side.chmod({"unreadable": 0, "garbage": 0o644}.get(state, 0o444))


def results_after_one_more(file):
    in_child(solve_in, file, 2, user=OWNER)
    return in_child(done_in, file, user=OWNER)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "state", ["folder", "dangling link", "pipe", "empty", "garbage", "unreadable"]
)
def test_no_state_of_a_side_file_blocks_a_run(file, suffix, state):
    in_child(solve_in, file, 1, user=OWNER)
    in_child(make_unusable, Path(f"{file}{suffix}"), state, user=OWNER)
    assert results_after_one_more(file) == 2


@pytest.mark.parametrize("state", ["folder", "empty", "garbage", "unreadable"])
def test_results_in_the_wal_outlive_its_index(file, state):
    crash_after_a_result(file, OWNER)
    in_child(make_unusable, Path(f"{file}-shm"), state, user=OWNER)
    assert results_after_one_more(file) == 2


@pytest.mark.parametrize("mode", [0o444, 0])
def test_results_in_a_protected_wal_are_kept(file, mode):
    crash_after_a_result(file, OWNER)
    os.chmod(f"{file}-wal", mode)
    assert results_after_one_more(file) == 2


@two_users
def test_results_in_another_users_wal_are_kept(file):
    crash_after_a_result(file, OTHER)
    file.chmod(0o666)
    assert results_after_one_more(file) == 2


@two_users
@pytest.mark.parametrize(("wal_mode", "folder_mode"), [(0o600, 0o777), (0o644, 0o1777)])
def test_a_wal_that_cannot_be_mended_is_named_and_left_whole(file, wal_mode, folder_mode):
    crash_after_a_result(file, OTHER)
    os.chown(file, OWNER, OWNER)
    os.chmod(f"{file}-wal", wal_mode)
    file.parent.chmod(folder_mode)
    with pytest.raises(
        InputError, match=r"store\.db-wal belongs to user 65533.*Do not delete.*chmod"
    ):
        results_after_one_more(file)
    assert done_in(file) == 1


@two_users
def test_side_files_in_use_are_left_to_their_user(file):
    solve_in(file, 1)
    with Store(str(file)):
        file.chmod(0o666)
        before = os.stat(f"{file}-shm").st_ino
        with pytest.raises(InputError, match="while nothing uses the store"):
            results_after_one_more(file)
        assert os.stat(f"{file}-shm").st_ino == before


def test_reading_a_read_only_store_leaves_nothing_behind(file):
    in_child(solve_in, file, 1, user=OWNER)
    file.chmod(0o444)
    assert in_child(done_in, file, user=OWNER) == 1
    assert list(file.parent.iterdir()) == [file]


def test_what_another_program_left_of_a_read_only_store_is_mended(file):
    def read():
        with closing(sqlite3.connect(file)) as connection:
            connection.execute("SELECT * FROM jobs")

    in_child(solve_in, file, 1, user=OWNER)
    file.chmod(0o444)
    in_child(read, user=OTHER)
    assert os.path.exists(f"{file}-shm")
    file.chmod(0o644)
    assert results_after_one_more(file) == 2


@pytest.mark.parametrize("has_index", [True, False])
def test_an_archive_is_read_with_the_results_in_its_wal(file, has_index):
    crash_after_a_result(file, OWNER)
    if not has_index:
        os.unlink(f"{file}-shm")
    for path in (*file.parent.iterdir(), file.parent):
        path.chmod(0o555)
    assert in_child(done_in, file, user=OWNER) == 1


def test_a_read_without_locks_notices_a_writer(file):
    def read_during_a_change():
        with Store(str(file)) as store, store.reading():
            os.utime(file, ns=(0, 0))

    in_child(solve_in, file, 1, user=OWNER)
    file.chmod(0o444)
    with pytest.raises(ServiceError, match="changed while it was being read"):
        in_child(read_during_a_change, user=OWNER)


def test_the_wal_of_a_moved_store_outlives_a_new_store(file):
    crash_after_a_result(file)
    moved = file.rename(file.with_name("moved.db"))
    solve_in(file, 2)
    (kept,) = file.parent.glob("store.db-wal.aside-*")
    kept.rename(f"{moved}-wal")
    assert done_in(moved) == 1
