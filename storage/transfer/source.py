"""Read a store that is to be imported, without changing it or trusting it."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

from sqlalchemy import select
from sqlalchemy.engine.interfaces import DBAPICursor
from sqlalchemy.exc import SQLAlchemyError

from solvers.errors import InputError
from solvers.model.instance import Instance
from storage import engines, schema
from storage.catalog import load_instances
from storage.errors import ServiceError, redact
from storage.locations import parse_location
from storage.schema import experiment_instances
from storage.store import Store

_TABLES = (*schema.metadata.tables, schema.VERSION_TABLE)
_IS_COMPUTED = 6  # the place of that mark in a row of PRAGMA table_xinfo


def open_source(location: str) -> Store:
    place = parse_location(location)
    if isinstance(place, Path):
        _check_tables(place.resolve(), location)
    return Store(location, untouched=True)


@contextmanager
def refusing_damage(location: str) -> Iterator[None]:
    """Around reading a source. SQLite lets any column hold any value, which our readers trip on."""
    damaged = f"the store {redact(location)} is damaged"
    try:
        yield
    except InputError:
        raise
    except ServiceError as error:
        if "no such column" in str(error):
            _, _, column = str(error).rpartition("no such ")
            raise InputError(f"{damaged}: {column} is missing") from None
        raise
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, RecursionError):
        raise InputError(f"{damaged}: a value is missing, or is not of its column's kind") from None
    except SQLAlchemyError:
        raise InputError(f"{damaged}: rows are missing, or repeated") from None


def named_instances(store: Store, experiment: int) -> list[Instance]:
    """In the experiment's order. They are built from their content, not from stored digests."""
    listed = experiment_instances.c
    query = select(experiment_instances).where(listed.experiment_id == experiment)
    with store.reading() as connection:
        rows = connection.execute(query.order_by(listed.position)).all()
    bare = load_instances(store, {int(row.instance_id) for row in rows})
    return [
        replace(
            bare[row.instance_id], name=row.name, part_names=json.loads(row.part_names or "null")
        )
        for row in rows
    ]


def _check_tables(file: Path, name: str) -> None:
    """Reading a view, a virtual table or a computed column would run the file's own SQL.

    Triggers do no harm, for the file is never written.
    """
    engine = engines.sqlite_engine(file, create=False, untouched=True)
    try:
        with closing(engine.raw_connection()) as connection:
            cursor = connection.cursor()
            cursor.execute("SELECT name FROM sqlite_master WHERE sql LIKE 'CREATE TABLE %'")
            plain = {table for (table,) in cursor.fetchall()}
            for table in _TABLES:
                if table not in plain or _has_computed_column(cursor, table):
                    raise InputError(f'{name} is not a tlp-exp store: no plain table "{table}"')
    except sqlite3.Error as error:
        raise InputError(f"cannot read the store {name}: {error}") from None
    finally:
        engine.dispose()


def _has_computed_column(cursor: DBAPICursor, table: str) -> bool:
    cursor.execute(f"PRAGMA table_xinfo({table})")
    return any(row[_IS_COMPUTED] for row in cursor.fetchall())
