"""A store's format: find it, create the newest, or bring an older one up to that."""

import uuid
from pathlib import Path

from sqlalchemy import Connection, MetaData, inspect, select

from solvers.errors import InputError
from storage import schema

_MIGRATIONS = Path(__file__).parent / "migrations"
_NUMBER_DIGITS = 4  # a migration's file starts with its format's number
_ROWS_COPIED_AT_ONCE = 10_000


def find_format(connection: Connection, name: str) -> str | None:
    """None for an empty database. One that this release cannot read is refused."""
    inspector = inspect(connection)
    if schema.VERSION_TABLE not in inspector.get_table_names():
        # Only the schema that would get our tables counts, not others on the search path.
        if not inspector.get_table_names(inspector.default_schema_name):
            return None
        cure = "choose another with --db"
        raise InputError(f"{name} is not a tlp-exp store (it has other tables); {cure}")
    query = f"SELECT version_num FROM {schema.VERSION_TABLE}"
    found = str(connection.exec_driver_sql(query).scalar())
    if found != schema.FORMAT and found not in _known_formats():
        formats = f"format {found}; this one reads up to {schema.FORMAT}"
        raise InputError(
            f"{name} was written by a newer tlp-exp ({formats}). "
            "It is untouched; upgrade tlp-exp to open it"
        )
    return found


def create_tables(connection: Connection) -> None:
    """What `migrate` makes of an empty database, without the time that importing Alembic takes."""
    schema.metadata.create_all(connection, checkfirst=False)
    table = schema.VERSION_TABLE
    key = f"CONSTRAINT {table}_pkc PRIMARY KEY (version_num)"
    connection.exec_driver_sql(f"CREATE TABLE {table} (version_num VARCHAR(32) NOT NULL, {key})")
    connection.exec_driver_sql(f"INSERT INTO {table} VALUES ('{schema.FORMAT}')")
    connection.execute(schema.store_identity.insert().values(uuid=uuid.uuid4().hex))


def migrate(connection: Connection, target: str = schema.FORMAT) -> None:
    """Bring a database to a format, inside the caller's transaction.

    SQLite changes a table by replacing it, so its checks of foreign keys must be off.
    """
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, target)


def copy_upgraded(source: Connection, source_format: str, empty: Connection) -> None:
    """Fill an empty database with an older store's rows, and upgrade that in its place."""
    migrate(empty, source_format)
    tables = MetaData()
    tables.reflect(empty)
    in_chunks = {"yield_per": _ROWS_COPIED_AT_ONCE}
    for table in tables.sorted_tables:
        empty.execute(table.delete())
        rows = source.execute(select(table), execution_options=in_chunks).mappings()
        for chunk in rows.partitions():
            empty.execute(table.insert(), list(map(dict, chunk)))
    migrate(empty)


def _known_formats() -> set[str]:
    return {file.name[:_NUMBER_DIGITS] for file in _MIGRATIONS.glob("versions/*.py")}
