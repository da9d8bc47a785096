"""Stores of every released format open whole; other databases are left alone."""

import json
import sqlite3
from contextlib import closing, contextmanager

import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import create_engine, text

import runner
from solvers import InputError
from storage import schema
from storage.errors import ServiceError, StoreReplacedError, redact
from storage.store import Store, migrate
from tests.lab import ROOT
from tests.services import PASSWORD

RELEASED = sorted(path for path in (ROOT / "tests/fixtures").glob("format-*"))


@contextmanager
def connected(db):
    engine = create_engine(db.replace("postgresql:", "postgresql+psycopg:") if "://" in db else f"sqlite:///{db}")
    with engine.begin() as connection:
        yield connection
    engine.dispose()


def execute(db, script):
    if "://" in db:
        with psycopg.connect(db) as connection:
            connection.execute(script)
    else:
        with closing(sqlite3.connect(db)) as connection:
            connection.executescript(script)


def indexes(connection):
    """Alembic's comparison overlooks an index's condition."""
    sqlite = "SELECT sql FROM sqlite_master WHERE type = 'index' AND sql IS NOT NULL"
    postgres = "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'"
    return set(connection.scalars(text(sqlite if connection.dialect.name == "sqlite" else postgres)))


def test_migrations_equal_the_fresh_schema(db, postgres):
    fresh = postgres.new_database() if "://" in db else f"{db}-fresh"
    Store(fresh, create=True).close()
    with connected(db) as migrated, connected(fresh) as created:
        migrate(migrated)
        context = MigrationContext.configure(migrated, opts={"version_table": schema.VERSION_TABLE})
        assert context.get_current_revision() == schema.FORMAT
        assert compare_metadata(context, schema.metadata) == []
        assert indexes(migrated) == indexes(created)
    Store(db).close()


def test_the_current_format_has_a_fixture():
    assert RELEASED[-1].name == f"format-{schema.FORMAT}"


@pytest.mark.parametrize("folder", RELEASED, ids=lambda folder: folder.name)
def test_a_released_store_opens_whole_and_keeps_its_jobs(folder, db, lab):
    kind = "postgres" if "://" in db else "sqlite"
    execute(db, (folder / f"{kind}.sql").read_text("utf-8"))
    expected = json.loads((folder / f"{kind}.json").read_text("utf-8"))
    rows = runner.load_results("fixture", db=db)
    assert [{column: row[column] for column in expected[0]} for row in rows] == expected
    assert {row["status"] for row in rows} == {"done", "failed"}
    done = sum(row["status"] == "done" for row in rows)
    assert f"\n{done} already done" in lab.run("launch", "--grid", folder / "grid.toml", "--db", db, "--dry-run").stdout
    lab.run("launch", "--grid", folder / "grid.toml", "--db", db, code=1)
    assert runner.load_results("fixture", db=db) == rows
    assert "Gehäuse" in lab.run("report", "--format", "html", "--db", db).stdout


def test_a_newer_store_is_refused_untouched(db):
    Store(db, create=True).close()
    execute(db, f"UPDATE {schema.VERSION_TABLE} SET version_num = '9999'")
    with pytest.raises(InputError, match="newer tlp-exp"):
        Store(db, create=True)
    with connected(db) as connection:
        assert connection.scalar(text(f"SELECT * FROM {schema.VERSION_TABLE}")) == "9999"


def test_another_programs_database_is_refused_untouched(db, tmp_path):
    execute(db, "CREATE TABLE jobs (title TEXT)")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(InputError, match="not a tlp-exp store"):
        Store(db, create=True)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_nothing_is_written_to_a_store_that_was_replaced(db):
    with Store(db, create=True) as store:
        execute(db, "UPDATE store_identity SET uuid = 'another'")
        with pytest.raises(StoreReplacedError), store.writing():
            pass


@pytest.mark.parametrize("password", ["se/cret", "se@cret", "se cret", "12/cret"])
def test_a_password_that_breaks_its_url_is_not_repeated(password):
    with pytest.raises(InputError, match="percent-encode") as caught:
        Store(f"postgresql://tlp:{password}@127.0.0.1/tlp")
    assert "cret" not in str(caught.value)


def test_a_wrong_password_is_named_but_not_shown(postgres):
    with pytest.raises(ServiceError, match="password authentication failed") as caught:
        Store(postgres.url("postgres").replace(PASSWORD, "wrong-secret"))
    assert "wrong-secret" not in str(caught.value)
    assert redact("at postgresql://h/db?password=secret&a=1") == "at postgresql://h/db?password=***&a=1"
