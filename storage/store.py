"""Open a store: create it, upgrade it or refuse it; and run transactions on it."""

import hashlib
import os
import random
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Self

from sqlalchemy import Connection, Engine, inspect, text
from sqlalchemy.exc import DBAPIError, IntegrityError

from solvers.errors import InputError
from storage import engines, file_systems, schema, side_files
from storage.errors import NoStoreError, ServiceError, StoreReplacedError, redact
from storage.explanations import explain, unencodable
from storage.locations import parse_location

_MIGRATIONS = Path(__file__).parent / "migrations"
_SOLE_WRITER = 0x746C70  # the key of a Postgres advisory lock
_IDLE_MILLISECONDS = 30_000
# Postgres ends a write that is idle for so long, so that a paused worker blocks no one. This rides
# on a write's first statement and ends with the write, so it holds behind PgBouncer too.
_LIMIT_IDLING = f"set_config('idle_in_transaction_session_timeout', '{_IDLE_MILLISECONDS}', true)"
_TAKE_ANY_TEXT = ("UTF8", "SQL_ASCII")  # the latter stores the bytes that it is given


class Store:
    """An open store. Each process opens its own: a connection must not cross a fork."""

    def __init__(self, location: str, *, create: bool = False) -> None:
        place = parse_location(location)
        self.file = place if isinstance(place, Path) else None
        self.name = redact(location)  # for messages
        self._identity: tuple[str, ...] | None = None
        self._real_file = Path(os.path.realpath(place)) if isinstance(place, Path) else None
        self._may_write = self._takes_any_text = True
        if isinstance(place, Path):
            self._engine = self._open_file(Path(os.path.realpath(place)), create)
        else:
            self._engine = engines.postgres_engine(place)
        try:
            self._settle_format(create)
            with self.reading() as connection:
                self._identity = _identity(connection)
                if not self.file:
                    encoding = connection.scalar(text("SHOW server_encoding"))
                    self._takes_any_text = encoding in _TAKE_ANY_TEXT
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

    def storable(self, message: str) -> str:
        """A message in a form that this database can hold. Not for names, which must stay exact."""
        message = message.replace("\0", "").encode(errors="replace").decode()
        if self._takes_any_text:
            return message
        return message.encode("ascii", "backslashreplace").decode()

    def readers_block_writers(self) -> bool:
        if not self.file:
            return False
        with self._connection() as connection:
            return _journal_mode(connection) != "wal"

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One snapshot, to be kept short if `readers_block_writers`."""
        guard: AbstractContextManager[None] = nullcontext()
        if self._real_file and not self._may_write:
            guard = side_files.unchanged_unless_locked(self._real_file, self.name)
        with guard, self._connection() as connection:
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
                lock = f"pg_advisory_xact_lock({_SOLE_WRITER})"
                connection.exec_driver_sql(f"SELECT {_LIMIT_IDLING}, {lock}")
            is_postgres = self.file is None
            if self._identity and _identity(connection, limit_idling=is_postgres) != self._identity:
                raise StoreReplacedError(f"the store {self.name} was replaced or upgraded; start this again")
            yield connection
            connection.commit()

    @contextmanager
    def _connection(self, engine: Engine | None = None) -> Iterator[Connection]:
        try:
            with (engine or self._engine).connect() as connection:
                yield connection
        except IntegrityError:
            raise
        except DBAPIError as error:
            raise explain(error, self.name, self._real_file) from None
        except UnicodeError as error:
            raise unencodable(error, self.name) from None

    def _open_file(self, file: Path, create: bool) -> Engine:
        engines.check_sqlite_version()
        _check_file(file, self.name, create)
        self._may_write = create or side_files.is_writable(file)
        is_local = file_systems.is_local(file)
        if not is_local and (self._may_write or not side_files.must_read_unlocked(file)):
            file_systems.check_locks(file, self.name)
        side_files.mend(file)
        if not is_local and side_files.is_writable(file):
            _when_unlocked(lambda: self._leave_wal(file))
        return engines.sqlite_engine(file, create=create)

    def _settle_format(self, create: bool) -> None:
        with self.reading() as connection:
            found = self._format(connection)
        if found is None and not create:
            raise NoStoreError(f"{self.name} holds no experiment yet; start one with tlp-exp launch")
        if self.file and create and file_systems.is_local(self.file):
            _when_unlocked(self._use_wal)
        if found != schema.FORMAT:
            with self.writing(alone=True) as connection:
                found = self._format(connection)  # another process may have been first
                if found is None:
                    _create(connection)
                elif found != schema.FORMAT:
                    migrate(connection)

    def _format(self, connection: Connection) -> str | None:
        """None for an empty database."""
        inspector = inspect(connection)
        if schema.VERSION_TABLE not in inspector.get_table_names():
            # Only the schema that would get our tables counts, not others on the search path.
            if not inspector.get_table_names(inspector.default_schema_name):
                return None
            raise InputError(f"{self.name} is not a tlp-exp store (it has other tables); choose another with --db")
        found = str(connection.scalar(text(f"SELECT version_num FROM {schema.VERSION_TABLE}")))
        if found != schema.FORMAT and found not in {file.name[:4] for file in _MIGRATIONS.glob("versions/*.py")}:
            raise InputError(
                f"{self.name} was written by a newer tlp-exp (format {found}; this one reads up to {schema.FORMAT}). "
                "It is untouched; upgrade tlp-exp to open it"
            )
        return found

    def _use_wal(self) -> None:
        """Let readers and a writer work at once."""
        with self._connection() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode=WAL")

    def _leave_wal(self, file: Path) -> None:
        """For a store copied from a local disk. This moves its -wal file's commits into it."""
        with self._connection(engines.lone_sqlite_engine(file)) as connection:
            if _journal_mode(connection) == "wal":
                self._format(connection)  # a database that we refuse stays as it is
                connection.exec_driver_sql("PRAGMA journal_mode=DELETE")


def _when_unlocked(change_mode: Callable[[], None]) -> None:
    """SQLite does not wait for the lock that a change of journal mode needs."""
    deadline = time.monotonic() + engines.LOCK_WAIT_SECONDS
    while True:
        try:
            return change_mode()
        except ServiceError as error:
            if "locked" not in str(error) or time.monotonic() > deadline:
                raise
            time.sleep(random.uniform(0.01, 0.09))  # or two processes could keep colliding


def _journal_mode(connection: Connection) -> str:
    return str(connection.exec_driver_sql("PRAGMA journal_mode").scalar_one())


def migrate(connection: Connection) -> None:
    """Bring a database to the newest format, inside the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, "head")


def _identity(connection: Connection, *, limit_idling: bool = False) -> tuple[str, ...]:
    columns = f"uuid, version_num, {_LIMIT_IDLING}" if limit_idling else "uuid, version_num"
    query = f"SELECT {columns} FROM store_identity, {schema.VERSION_TABLE}"
    return tuple(connection.exec_driver_sql(query).one()[:2])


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
