"""Connect to SQLite or Postgres in the way that many writers need."""

import os
import re
import sqlite3
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, NullPool, create_engine, make_url
from sqlalchemy.exc import ArgumentError

from solvers.errors import InputError
from storage.errors import check_url, redact

_POSTGRES = {
    "connect_timeout": 4,  # per address, and a host name often has two
    # Notice within about 15 s that the other end is gone, instead of after TCP's two hours.
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 4,
    "tcp_user_timeout": 15_000,
    "application_name": "tlp-exp",
}


def parse_location(location: str) -> Path | URL:
    """A SQLite file's path, or a Postgres URL."""
    if "://" not in location:
        # A mistyped URL must not become a path, which messages show in full.
        if location in ("", ":memory:") or re.search("(?i)password=|:.*@", location):
            raise InputError("the store must be a file's path or a postgresql:// URL")
        return Path(os.path.abspath(os.path.expanduser(location)))
    check_url(location, "store's")
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise InputError(f"{redact(location)} is no valid URL") from None
    if url.get_backend_name() == "sqlite":
        return parse_location(url.database or "")
    if url.get_backend_name() not in ("postgres", "postgresql"):
        raise InputError(f'the store must be a file\'s path or a postgresql:// URL, not "{url.drivername}://"')
    return url.set(drivername="postgresql+psycopg")


def postgres_engine(url: URL, idle_seconds: float) -> Engine:
    """The server ends a transaction that is idle for `idle_seconds`, so that a paused worker blocks no one."""
    options = f"{url.query.get('options', '')} -c idle_in_transaction_session_timeout={int(idle_seconds * 1000)}"
    defaults: dict[str, Any] = {name: value for name, value in _POSTGRES.items() if name not in url.query}
    # A prepared statement's plan is made without its values, which would scan the million jobs that a launch adds.
    defaults |= {"prepare_threshold": None, "options": options.strip()}
    return create_engine(url, connect_args=defaults, pool_pre_ping=True, hide_parameters=True)


def sqlite_engine(file: Path, *, create: bool, pooled: bool) -> Engine:
    """Transactions are begun by `Store`, not by the driver."""
    mode = "mode=rwc" if create else "mode=rw"
    if not create and not os.access(file.parent, os.W_OK) and not os.path.exists(f"{file}-wal"):
        mode = "immutable=1"  # an archive: SQLite could not make its side files there

    def connect() -> sqlite3.Connection:
        uri = f"{file.as_uri()}?{mode}"
        connection = sqlite3.connect(uri, uri=True, timeout=60, isolation_level=None, check_same_thread=False)
        # With WAL a power cut may undo the last commits, whose jobs then run again; it cannot damage the file.
        connection.executescript("PRAGMA foreign_keys=ON; PRAGMA synchronous=NORMAL; PRAGMA temp_store=MEMORY")
        return connection

    pool = {} if pooled else {"poolclass": NullPool}
    return create_engine("sqlite:///store", creator=connect, hide_parameters=True, **pool)
