"""Open a store: create it, upgrade it or refuse it; and run transactions on it."""

import hashlib
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from sqlalchemy import Connection, inspect, text
from sqlalchemy.exc import DBAPIError, IntegrityError

from solvers.errors import InputError
from storage import schema
from storage.engines import parse_location, postgres_engine, sqlite_engine
from storage.errors import NoStoreError, ServiceError, StoreFullError, StoreReplacedError, redact

_MIGRATIONS = Path(__file__).parent / "migrations"
_SOLE_WRITER = 0x746C70  # the key of a Postgres advisory lock


class Store:
    """An open store. Each process opens its own: a connection must not cross a fork."""

    def __init__(self, location: str, *, create: bool = False, pooled: bool = True) -> None:
        place = parse_location(location)
        self.file = place if isinstance(place, Path) else None
        self.name = redact(location)  # for messages
        self._identity: tuple[str, ...] | None = None
        if isinstance(place, Path):
            _check_file(place, self.name, create)
            self._engine = sqlite_engine(place, create=create, pooled=pooled)
        else:
            self._engine = postgres_engine(place, idle_seconds=30)
        try:
            self._settle_format(create)
            with self.reading() as connection:
                self._identity = _identity(connection)
        except BaseException:
            self.close()
            raise
        # A copy of a file is another store, though it has the same uuid.
        inode = self.file.stat().st_ino if self.file else None
        self.channel = hashlib.sha256(f"{self._identity[0]}/{inode}".encode()).hexdigest()[:12]

    def close(self) -> None:
        self._engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One snapshot, which blocks no writer."""
        with self._connection() as connection:
            if self.file:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.exec_driver_sql(
                    "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SET LOCAL jit = off; "
                    "SET LOCAL idle_in_transaction_session_timeout = 0"  # an export may wait for its pager
                )
            yield connection

    @contextmanager
    def writing(self, *, alone: bool = False) -> Iterator[Connection]:
        """A transaction. Those that are `alone` run one after another; on SQLite all do."""
        with self._connection() as connection:
            if self.file:
                # A plain BEGIN fails at once, without waiting, when it turns from reading to writing.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            elif alone:
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_SOLE_WRITER})")
            if self._identity and _identity(connection) != self._identity:
                raise StoreReplacedError(f"the store {self.name} was replaced or upgraded; start this again")
            yield connection
            connection.commit()

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except IntegrityError:
            raise
        except DBAPIError as error:
            raise self._explained(error) from None

    def _explained(self, error: DBAPIError) -> Exception:
        reason = redact(str(error.orig).strip().split("\n")[0])
        code = getattr(error.orig, "sqlite_errorname", None) or getattr(error.orig, "sqlstate", None) or ""
        if code.startswith(("SQLITE_FULL", "SQLITE_IOERR", "53100")):
            return StoreFullError(
                f"cannot write to the store {self.name}: its disk is full or failing ({reason}). What it holds is "
                "safe; free some space, then run the same command again"
            )
        if code == "SQLITE_NOTADB":
            return InputError(f"{self.name} is not a tlp-exp store; choose another path with --db")
        if code.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "42501", "25006")):
            return InputError(f"the store {self.name} cannot be written: {reason}")
        if code.startswith("SQLITE_CORRUPT"):
            return InputError(f"the store {self.name} is damaged: {reason}")
        return ServiceError(f"cannot use the store {self.name}: {reason}")

    def _settle_format(self, create: bool) -> None:
        with self.reading() as connection:
            found = self._format(connection)
        if found is None and not create:
            raise NoStoreError(f"{self.name} holds no experiment yet; start one with tlp-exp launch")
        if self.file and create:
            self._use_wal()
        if found != schema.FORMAT:
            with self.writing(alone=True) as connection:
                found = self._format(connection)  # another process may have been first
                if found is None:
                    _create(connection)
                elif found != schema.FORMAT:
                    migrate(connection)

    def _format(self, connection: Connection) -> str | None:
        """None for an empty database."""
        tables = inspect(connection).get_table_names()
        if not tables:
            return None
        if schema.VERSION_TABLE not in tables:
            raise InputError(f"{self.name} is not a tlp-exp store (it has other tables); choose another with --db")
        found = str(connection.scalar(text(f"SELECT version_num FROM {schema.VERSION_TABLE}")))
        if found != schema.FORMAT and found not in {file.name[:4] for file in _MIGRATIONS.glob("versions/*.py")}:
            raise InputError(
                f"{self.name} was written by a newer tlp-exp (format {found}; this one reads up to {schema.FORMAT}). "
                "It is untouched; upgrade tlp-exp to open it"
            )
        return found

    def _use_wal(self) -> None:
        """Let readers and a writer work at once. SQLite does not wait for the lock that this change needs."""
        for attempts_left in reversed(range(200)):
            try:
                with self._connection() as connection:
                    connection.exec_driver_sql("PRAGMA journal_mode=WAL")
                return
            except ServiceError as error:
                if "locked" not in str(error) or not attempts_left:
                    raise
                time.sleep(0.05)


def migrate(connection: Connection) -> None:
    """Bring a database to the newest format, inside the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, "head")


def _identity(connection: Connection) -> tuple[str, ...]:
    return tuple(
        connection.exec_driver_sql(f"SELECT uuid, version_num FROM store_identity, {schema.VERSION_TABLE}").one()
    )


def _create(connection: Connection) -> None:
    """What `migrate` makes of an empty database, without the time that importing Alembic takes."""
    schema.metadata.create_all(connection, checkfirst=False)
    table = schema.VERSION_TABLE
    connection.exec_driver_sql(
        f"CREATE TABLE {table} (version_num VARCHAR(32) NOT NULL, CONSTRAINT {table}_pkc PRIMARY KEY (version_num))"
    )
    connection.exec_driver_sql(f"INSERT INTO {table} VALUES ('{schema.FORMAT}')")
    connection.execute(schema.store_identity.insert().values(uuid=uuid.uuid4().hex))


def _check_file(file: Path, name: str, create: bool) -> None:
    if os.path.isdir(file):
        raise InputError(f"{name} is a folder; --db takes a file's path or a postgresql:// URL")
    if not os.path.exists(file):
        if not create:
            raise NoStoreError(f"there is no store at {name}; start an experiment with tlp-exp launch, or give --db")
        if not os.path.isdir(file.parent):
            raise InputError(f"the store {name} cannot be written: there is no folder {file.parent}")
    if create and not all(os.access(path, os.W_OK) for path in (file, file.parent) if os.path.exists(path)):
        raise InputError(f"the store {name} cannot be written: permission denied; choose another path with --db")
