"""Connect to SQLite or Postgres in the way that many writers need."""

import os
import sqlite3
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, NullPool, create_engine

from solvers.errors import InputError
from storage import file_systems, side_files

OLDEST_SQLITE = (3, 26, 0)  # that of RHEL 8
LOCK_WAIT_SECONDS = 60

# No `options`: PgBouncer refuses that parameter, and it would override PGOPTIONS.
_POSTGRES = {
    "connect_timeout": 4,  # per address, and a host name often has two
    # Notice within about 15 s that the other end is gone, instead of after TCP's two hours.
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 4,
    "tcp_user_timeout": 15_000,
    "fallback_application_name": "tlp-exp",
}


def postgres_engine(url: URL) -> Engine:
    parameters: dict[str, Any] = dict(_POSTGRES)
    if "PGCONNECT_TIMEOUT" in os.environ:
        del parameters["connect_timeout"]
    parameters |= url.query
    parameters["client_encoding"] = "UTF8"  # the server converts, whatever the database's encoding
    # A prepared statement's plan is made without its values, which would scan the million jobs that
    # a launch adds. Nor does such a statement outlast its transaction behind PgBouncer.
    parameters["prepare_threshold"] = None
    return create_engine(
        "postgresql+psycopg://",
        connect_args=parameters,
        pool_pre_ping=True,
        hide_parameters=True,
    )


def check_sqlite_version() -> None:
    if sqlite3.sqlite_version_info < OLDEST_SQLITE:
        oldest = ".".join(map(str, OLDEST_SQLITE))
        raise InputError(
            f"this Python has SQLite {sqlite3.sqlite_version}, but a store in a file needs "
            f"{oldest} or later; use a Python from uv or conda, or give --db a postgresql:// URL"
        )


def sqlite_engine(file: Path, *, create: bool, untouched: bool = False) -> Engine:
    """Transactions are begun by `Store`, not by the driver."""
    writable = create or (side_files.is_writable(file) and not untouched)
    mode = "rwc" if create else "ro" if untouched else "rw"
    # With WAL a power cut may undo the last commits, whose jobs then run again; it cannot damage
    # the file. A rollback journal needs FULL to be as safe.
    synchronous = "NORMAL" if file_systems.is_local(file) else "FULL"

    def connect() -> sqlite3.Connection:
        if writable or not side_files.must_read_unlocked(file):
            connection = _connect(file, f"mode={mode}", LOCK_WAIT_SECONDS)
        elif side_files.wal_has_content(file):
            connection = _connect_alone(file, "mode=ro&vfs=unix-none")
        else:
            connection = _connect(file, "immutable=1", 0)
        connection.execute("PRAGMA foreign_keys=ON")
        connection.execute(f"PRAGMA synchronous={synchronous}")
        connection.execute("PRAGMA temp_store=MEMORY")
        return connection

    # How to read another's store is decided for each transaction, since its owner may come and go.
    pool = {} if writable else {"poolclass": NullPool}
    return create_engine("sqlite:///store", creator=connect, hide_parameters=True, **pool)


def lone_sqlite_engine(file: Path) -> Engine:
    """It opens a file in WAL mode without shared memory, and does not wait for locks."""
    connect = partial(_connect_alone, file, "mode=rw")
    return create_engine("sqlite:///store", creator=connect, poolclass=NullPool)


def _connect_alone(file: Path, mode: str) -> sqlite3.Connection:
    """This needs no -shm file: sqlite.org/wal.html, "Use of WAL Without Shared-Memory"."""
    connection = _connect(file, mode, 0)
    connection.execute("PRAGMA locking_mode=EXCLUSIVE")
    return connection


def _connect(file: Path, mode: str, wait_seconds: float) -> sqlite3.Connection:
    uri = f"{file.as_uri()}?{mode}"
    return sqlite3.connect(
        uri,
        uri=True,
        timeout=wait_seconds,
        isolation_level=None,
        check_same_thread=False,
    )
