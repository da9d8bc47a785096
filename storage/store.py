"""Open a store: create it, upgrade it or refuse it; and run transactions on it."""

import hashlib
import os
import random
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import Self

from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError, IntegrityError

from storage import engines, file_systems, formats, schema, side_files
from storage.errors import (
    NoStoreError,
    ReadOnlyStoreError,
    ServiceError,
    StoreReplacedError,
    redact,
)
from storage.explanations import explain, unencodable
from storage.locations import check_file, parse_location

_SOLE_WRITER = 0x746C70  # the key of a Postgres advisory lock
_IDLE_MILLISECONDS = 30_000
# Postgres ends a write that is idle for so long, so that a paused worker blocks no one. This rides
# on a write's first statement and ends with the write, so it holds behind PgBouncer too.
_LIMIT_IDLING = f"set_config('idle_in_transaction_session_timeout', '{_IDLE_MILLISECONDS}', true)"
_BEGIN_SNAPSHOT = (
    "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SET LOCAL jit = off; "
    "SET LOCAL idle_in_transaction_session_timeout = 0"  # an export may wait for its pager
)
_TAKE_ANY_TEXT = ("UTF8", "SQL_ASCII")  # the latter stores the bytes that it is given
_CHANNEL_DIGITS = 12
_LOCK_PAUSE_SECONDS = (0.01, 0.09)  # drawn at random, or two processes could keep colliding


class Store:
    """An open store. Each process opens its own: a connection must not cross a fork.

    An older format is upgraded. Where that is not allowed, or the store is to stay `untouched`, an
    upgraded copy is read in its place.
    """

    def __init__(self, location: str, *, create: bool = False, untouched: bool = False) -> None:
        place = parse_location(location)
        self.file = place if isinstance(place, Path) else None
        self.name = redact(location)  # for messages
        self._identity: tuple[str, ...] | None = None
        self._real_file = Path(os.path.realpath(place)) if isinstance(place, Path) else None
        self._may_write = True
        self._takes_any_text = True
        self._is_copy = False
        self._temporary_files = ExitStack()
        if isinstance(place, Path):
            self._engine = self._open_file(Path(os.path.realpath(place)), create, untouched)
        else:
            self._engine = engines.postgres_engine(place)
        try:
            self._settle_format(create, untouched)
            with self.reading() as connection:
                self._identity = _identity(connection)
                if self.is_postgres:
                    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
                    self._takes_any_text = encoding in _TAKE_ANY_TEXT
        except BaseException:
            self.close()
            raise
        # A copy of a file is another store, though it has the same uuid.
        inode = self.file.stat().st_ino if self.file else None
        identity = hashlib.sha256(f"{self._identity[0]}/{inode}".encode())
        self.channel = identity.hexdigest()[:_CHANNEL_DIGITS]

    @property
    def is_postgres(self) -> bool:
        return self._engine.dialect.name == "postgresql"

    @property
    def is_copy(self) -> bool:
        """If so, it shows nothing that was written after it was opened."""
        return self._is_copy

    def close(self) -> None:
        self._engine.dispose()
        self._temporary_files.close()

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
        if self.is_postgres or self._is_copy:
            return False
        with self._connection() as connection:
            return _journal_mode(connection) != "wal"

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One snapshot, to be kept short if `readers_block_writers`."""
        guard: AbstractContextManager[None] = nullcontext()
        if self._real_file and not self._may_write and not self._is_copy:
            guard = side_files.unchanged_unless_locked(self._real_file, self.name)
        with guard, self._connection() as connection:
            connection.exec_driver_sql(_BEGIN_SNAPSHOT if self.is_postgres else "BEGIN")
            yield connection

    @contextmanager
    def writing(
        self, *, alone: bool = False, prepare: Callable[[Connection], None] | None = None
    ) -> Iterator[Connection]:
        """A transaction. Those that are `alone` run one after another; on SQLite all do.

        `prepare` may fill temporary tables first, while no other writer has to wait.
        """
        if self._is_copy:
            raise ReadOnlyStoreError(self.name, "permission denied")
        with self._connection() as connection:
            if prepare:
                prepare(connection)
            self._begin_writing(connection, alone)
            if self._identity != _identity(connection, limit_idling=self.is_postgres):
                raise StoreReplacedError(self.name)
            yield connection
            connection.commit()

    def _begin_writing(self, connection: Connection, alone: bool) -> None:
        if not self.is_postgres:
            # A plain BEGIN fails at once, without waiting, when it turns from reading to writing.
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        elif alone:
            lock = f"pg_advisory_xact_lock({_SOLE_WRITER})"
            connection.exec_driver_sql(f"SELECT {_LIMIT_IDLING}, {lock}")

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

    def _open_file(self, file: Path, create: bool, untouched: bool) -> Engine:
        engines.check_sqlite_version()
        check_file(file, self.name, create)
        self._may_write = create or (side_files.is_writable(file) and not untouched)
        is_local = file_systems.is_local(file)
        if not is_local and (self._may_write or not side_files.must_read_unlocked(file)):
            file_systems.check_locks(file, self.name)
        if not untouched:
            side_files.mend(file)
        if not is_local and not untouched and side_files.is_writable(file):
            _when_unlocked(lambda: self._leave_wal(file))
        return engines.sqlite_engine(file, create=create, untouched=untouched)

    def _settle_format(self, create: bool, untouched: bool) -> None:
        with self.reading() as connection:
            found = formats.find_format(connection, self.name)
        if found is None and not create:
            cure = "start one with tlp-exp launch"
            raise NoStoreError(f"{self.name} holds no experiment yet; {cure}")
        if self.file and create and file_systems.is_local(self.file):
            _when_unlocked(self._use_wal)
        if found == schema.FORMAT:
            return
        if untouched or not self._may_write:
            self._turn_to_upgraded_copy()
            return
        try:
            self._create_or_upgrade()
        except ReadOnlyStoreError:
            if create:
                raise
            self._turn_to_upgraded_copy()

    def _create_or_upgrade(self) -> None:
        with self._connection() as connection:
            if not self.is_postgres:
                connection.exec_driver_sql("PRAGMA foreign_keys=OFF")
            self._begin_writing(connection, alone=True)
            found = formats.find_format(connection, self.name)  # another may have been first
            if found is None:
                formats.create_tables(connection)
            elif found != schema.FORMAT:
                formats.migrate(connection)
            connection.commit()
        self._engine.dispose()  # a new connection checks foreign keys again

    def _turn_to_upgraded_copy(self) -> None:
        folder = self._temporary_files.enter_context(tempfile.TemporaryDirectory(prefix="tlp-"))
        copy = engines.sqlite_engine(Path(folder, "upgraded.db"), create=True)
        self._temporary_files.callback(copy.dispose)
        with self.reading() as source, self._connection(copy) as empty:
            empty.exec_driver_sql("PRAGMA foreign_keys=OFF")
            empty.exec_driver_sql("BEGIN")
            formats.copy_upgraded(source, str(formats.find_format(source, self.name)), empty)
            empty.commit()
        self._engine.dispose()
        self._engine = copy
        self._is_copy = True

    def _use_wal(self) -> None:
        """Let readers and a writer work at once."""
        with self._connection() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode=WAL")

    def _leave_wal(self, file: Path) -> None:
        """For a store copied from a local disk. This moves its -wal file's commits into it."""
        with self._connection(engines.lone_sqlite_engine(file)) as connection:
            if _journal_mode(connection) == "wal":
                formats.find_format(connection, self.name)  # one that we refuse stays as it is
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
            time.sleep(random.uniform(*_LOCK_PAUSE_SECONDS))


def _journal_mode(connection: Connection) -> str:
    return str(connection.exec_driver_sql("PRAGMA journal_mode").scalar_one())


def _identity(connection: Connection, *, limit_idling: bool = False) -> tuple[str, ...]:
    columns = f"uuid, version_num, {_LIMIT_IDLING}" if limit_idling else "uuid, version_num"
    query = f"SELECT {columns} FROM store_identity, {schema.VERSION_TABLE}"
    return tuple(connection.exec_driver_sql(query).one()[:2])
