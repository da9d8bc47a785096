"""Checked jobs on their way in: first in a temporary file, then in a temporary table.

Neither takes the store's write lock, and neither outlasts its process, even one that is killed.
"""

import pickle
import tempfile
from collections.abc import Iterator, Mapping
from typing import Any

from sqlalchemy import Column, Connection, Integer, MetaData, Table
from sqlalchemy.exc import DBAPIError

from storage.errors import ServiceError
from storage.schema import jobs, results
from storage.statements import analyse
from storage.store import Store
from storage.transfer.fields import JOB_FIELDS, RESULT_FIELDS, WORKER_FIELDS

_CHUNK_BYTES = 2**20
_COPIED = (*JOB_FIELDS, *RESULT_FIELDS)

_metadata = MetaData()


def _temporary(name: str, *columns: Column[Any]) -> Table:
    # On Postgres it ends with its transaction, as it must behind PgBouncer.
    return Table(name, _metadata, *columns, prefixes=["TEMPORARY"], postgresql_on_commit="DROP")


def _id_table(name: str) -> Table:
    """From a number in `staged` to the store's id, which is known only under the write lock."""
    number = Column("number", Integer, primary_key=True, autoincrement=False)
    return _temporary(name, number, Column("id", Integer))


staged = _temporary(
    "staged",
    Column("number", Integer, primary_key=True, autoincrement=False),
    *(Column(name, Integer) for name in ("instance", "variant", "worker")),
    *(Column(name, jobs.c[name].type) for name in JOB_FIELDS),
    *(Column(name, results.c[name].type) for name in RESULT_FIELDS),
)
instance_ids = _id_table("staged_instances")
variant_ids = _id_table("staged_variants")
worker_ids = _id_table("staged_workers")

_ERROR_INDEX = staged.c.keys().index("error")


class Spool:
    """Jobs, numbered from 0 in the order of their adding."""

    def __init__(self) -> None:
        self.jobs = 0
        self.workers: dict[tuple[str, ...], int] = {}  # the number of each, by WORKER_FIELDS
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `close`)

    def close(self) -> None:
        self._file.close()

    def add(self, instance: int, variant: int, values: Mapping[str, Any]) -> None:
        """The instance and the variant are positions in the job's experiment."""
        worker = None
        if values["host"] is not None:
            machine = tuple([values[name] for name in WORKER_FIELDS])
            worker = self.workers.setdefault(machine, len(self.workers))
        row = (self.jobs, instance, variant, worker, *[values[name] for name in _COPIED])
        try:
            self._file.write(pickle.dumps(row))
        except OSError as error:
            problem = f"cannot keep the import in {tempfile.gettempdir()}: {error.strerror}"
            raise ServiceError(f"{problem}; set TMPDIR to a folder with room") from None
        self.jobs += 1

    def stage(self, store: Store, connection: Connection) -> None:
        """Make the temporary tables, and fill `staged`."""
        if store.is_postgres:
            connection.exec_driver_sql("SET LOCAL jit = off")
            _metadata.create_all(connection, checkfirst=False)
            self._copy_to_postgres(store, connection)
            analyse(connection, staged.name)
            return
        connection.detach()  # so that it is closed after use, and its tables go with it
        connection.exec_driver_sql("PRAGMA temp_store=FILE")
        connection.exec_driver_sql("BEGIN")
        _metadata.create_all(connection, checkfirst=False)
        adding = str(staged.insert().compile(connection))
        for rows in self._chunks(store):
            connection.exec_driver_sql(adding, rows)
        connection.exec_driver_sql("COMMIT")

    def _copy_to_postgres(self, store: Store, connection: Connection) -> None:
        import psycopg

        driver: Any = connection.connection.driver_connection
        try:
            with driver.cursor() as cursor, cursor.copy(f"COPY {staged.name} FROM STDIN") as copy:
                for rows in self._chunks(store):
                    for row in rows:
                        copy.write_row(row)
        except psycopg.Error as error:
            raise DBAPIError(None, None, error) from None  # which the store explains

    def _chunks(self, store: Store) -> Iterator[list[tuple[Any, ...]]]:
        self._file.seek(0)
        rows, start = [], 0
        for number in range(1, self.jobs + 1):
            row = pickle.load(self._file)
            if row[_ERROR_INDEX]:
                row = (
                    *row[:_ERROR_INDEX],
                    store.storable(row[_ERROR_INDEX]),
                    *row[_ERROR_INDEX + 1 :],
                )
            rows.append(row)
            if number == self.jobs or self._file.tell() - start > _CHUNK_BYTES:
                yield rows
                rows, start = [], self._file.tell()
