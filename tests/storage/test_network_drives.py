"""A store on a network file system. Only the list of mounts and the locks' failure are made up."""

import errno
import fcntl
import os
import sqlite3
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from solvers import InputError
from storage import engines, file_systems
from storage.results import export_rows
from storage.store import Store
from tests.storage.small_stores import crash_after_a_result, done_in, solve, solve_in

pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")


@pytest.fixture
def mount(monkeypatch):
    mounts = [SimpleNamespace(mountpoint="/", fstype="ext4")]
    monkeypatch.setattr(psutil, "disk_partitions", lambda **_: mounts)
    return lambda folder, kind: mounts.append(SimpleNamespace(mountpoint=str(folder), fstype=kind))


def journal_mode(file):
    with closing(sqlite3.connect(file)) as connection:
        return connection.execute("PRAGMA journal_mode").fetchone()[0]


@pytest.mark.parametrize(
    "kind", ["nfs4", "cifs", "smbfs", "lustre", "gpfs", "beegfs", "fuse.sshfs", "9p"]
)
def test_a_network_drive_gets_a_rollback_journal(tmp_path, mount, kind):
    mount(tmp_path, kind)
    solve_in(tmp_path / "store.db", 1)
    assert journal_mode(tmp_path / "store.db") == "delete"


def test_a_local_disk_gets_wal(tmp_path, mount):
    solve_in(tmp_path / "store.db", 1)
    assert journal_mode(tmp_path / "store.db") == "wal"


def test_the_deepest_and_latest_mount_counts_and_links_are_followed(tmp_path, mount):
    mount("/lab", "autofs")
    mount("/lab", "nfs")
    mount("/lab/scratch", "xfs")
    mount("/System/Volumes/Data/Users/ann", "smbfs")
    (tmp_path / "link").symlink_to("/lab/a")
    places = ["/lab/a", "/lab/scratch/a", "/labs/a", "/Users/ann/a", tmp_path / "link"]
    assert [file_systems.kind(Path(place)) for place in places] == [
        "nfs",
        "xfs",
        "ext4",
        "smbfs",
        "nfs",
    ]


def test_a_store_copied_there_leaves_wal_mode_with_its_results(tmp_path, mount):
    crash_after_a_result(tmp_path / "store.db")
    mount(tmp_path, "nfs")
    assert done_in(tmp_path / "store.db") == 1
    assert journal_mode(tmp_path / "store.db") == "delete"


def test_another_programs_database_keeps_its_mode(tmp_path, mount):
    with closing(sqlite3.connect(tmp_path / "other.db")) as connection:
        connection.executescript("PRAGMA journal_mode=WAL; CREATE TABLE notes (line)")
    mount(tmp_path, "nfs")
    with pytest.raises(InputError, match="not a tlp-exp store"):
        Store(str(tmp_path / "other.db"))
    assert journal_mode(tmp_path / "other.db") == "wal"


def test_a_stalled_export_blocks_no_writer(tmp_path, mount, monkeypatch):
    monkeypatch.setattr(engines, "LOCK_WAIT_SECONDS", 0)
    mount(tmp_path, "nfs")
    with Store(str(tmp_path / "store.db"), create=True) as store:
        solve(store, 1)
        rows = export_rows(store, 1)
        first = next(rows)
        solve(store, 2)
        assert [row["status"] for row in (first, *rows)] == ["done", "pending", "pending"]


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_missing_locks_are_named_with_the_cure(tmp_path, mount, monkeypatch, number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    mount(tmp_path, "lustre")
    monkeypatch.setattr(fcntl, "lockf", fail)
    with pytest.raises(InputError, match=r"\(lustre\) where file locks do not work.*local disk"):
        Store(str(tmp_path / "store.db"), create=True)
    assert list(tmp_path.iterdir()) == []
