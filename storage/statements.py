"""Ways to write SQL that SQLite 3.26 runs.

It has no RETURNING, NULLS FIRST, UPDATE FROM or FILTER on an aggregate, and binds at most 999
values in one statement. tests/storage/test_old_sqlite.py holds every statement to that.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from sqlalchemy import BigInteger, ColumnElement, Connection, Dialect, Insert, Table, bindparam
from sqlalchemy.types import UserDefinedType

Item = TypeVar("Item")

MAX_VALUES = 900  # which leaves room for a statement's other values


def chunks(items: Sequence[Item]) -> Iterator[Sequence[Item]]:
    """Few enough for the values of one statement."""
    return (items[start : start + MAX_VALUES] for start in range(0, len(items), MAX_VALUES))


def among(column: ColumnElement[int], ids: Iterable[int]) -> ColumnElement[bool]:
    """It takes any number of ids, because they are written into the SQL."""
    return column.in_(bindparam(None, list(ids), BigInteger, expanding=True, literal_execute=True))


def among_given(column: ColumnElement[int], name: str) -> ColumnElement[bool]:
    """As `among`, for a statement that is built once and gets its ids under that name.

    It must not be negated: without ids it is NULL, not false.
    """
    return column.bool_op("IN")(bindparam(name, type_=_Ids(), literal_execute=True))


class _Ids(UserDefinedType[Iterable[int]]):
    """SQLAlchemy would write each id by itself, which takes longer than the database needs."""

    cache_ok = True

    def literal_processor(self, dialect: Dialect) -> Callable[[Any], str]:
        return lambda ids: f"({','.join(map(int.__repr__, ids)) or 'NULL'})"


def insert_row(connection: Connection, statement: Insert) -> int:
    """The new row's id."""
    key = connection.execute(statement).inserted_primary_key
    assert key is not None
    return int(key[0])


def insert_rows(connection: Connection, table: Table, rows: Sequence[dict[str, object]]) -> None:
    """Rows with the same keys in the same order, whose values the driver takes as they are.

    SQLAlchemy's own work on each row would take three times as long as the database's.
    """
    quote = connection.dialect.identifier_preparer.quote
    columns = ", ".join(map(quote, rows[0]))
    placeholder = "%s" if connection.dialect.name == "postgresql" else "?"
    placeholders = ", ".join([placeholder] * len(rows[0]))
    statement = f"INSERT INTO {quote(table.name)} ({columns}) VALUES ({placeholders})"
    connection.exec_driver_sql(statement, [tuple(row.values()) for row in rows])


def analyse(connection: Connection, tables: str) -> None:
    """Postgres would plan for the tables as they were, until its background analysis came by."""
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql(f"ANALYZE {tables}")
