"""Stores of every released format open whole; other databases are left alone."""

import json
import os
import secrets
import sqlite3
from contextlib import closing, contextmanager

import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import create_engine, select, text
from sqlalchemy.exc import IntegrityError

import runner
from solvers import InputError
from storage import experiments, schema
from storage.errors import ServiceError, StoreReplacedError
from storage.formats import migrate
from storage.results import export_rows
from storage.store import Store
from tests.lab import ROOT
from tests.services import PASSWORD
from tests.storage.small_stores import THREE_JOBS, in_child, new_claim

RELEASED = sorted(path for path in (ROOT / "tests/fixtures").glob("format-*"))
FIRST = RELEASED[0]
REVISED_SINCE = {"format-0001": {"tempering"}, "format-0002": set()}

each_format = pytest.mark.parametrize("folder", RELEASED, ids=lambda folder: folder.name)


@contextmanager
def connected(db):
    url = db.replace("postgresql:", "postgresql+psycopg:") if "://" in db else f"sqlite:///{db}"
    engine = create_engine(url)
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


def restore(folder, db):
    """Fill the database with a released store, and return the rows that its release exported."""
    kind = "postgres" if "://" in db else "sqlite"
    execute(db, (folder / f"{kind}.sql").read_text("utf-8"))
    return json.loads((folder / f"{kind}.json").read_text("utf-8"))


def in_columns_of(expected, rows):
    return [{column: row[column] for column in expected[0]} for row in rows]


def format_of(db):
    with connected(db) as connection:
        return connection.scalar(text(f"SELECT * FROM {schema.VERSION_TABLE}"))


def indexes(connection):
    """Alembic's comparison overlooks an index's condition."""
    sqlite = "SELECT sql FROM sqlite_master WHERE type = 'index' AND sql IS NOT NULL"
    postgres = "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'"
    return set(
        connection.scalars(text(sqlite if connection.dialect.name == "sqlite" else postgres))
    )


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


@each_format
def test_a_released_store_opens_whole(folder, db):
    expected = restore(folder, db)
    assert {row["status"] for row in expected} == {"done", "failed"}
    assert in_columns_of(expected, runner.load_results("fixture", db=db)) == expected
    assert format_of(db) == schema.FORMAT


@each_format
def test_a_stored_job_runs_again_only_if_its_algorithms_revision_rose(folder, db):
    restore(folder, db)
    before = runner.load_results("fixture", db=db)
    runner.launch(folder / "grid.toml", db=db)
    after = runner.load_results("fixture", db=db)
    changed = {old["algorithm"] for old, new in zip(before, after, strict=True) if old != new}
    assert changed == REVISED_SINCE[folder.name]


def test_a_renamed_experiment_keeps_the_results_of_an_earlier_revision(lab):
    expected = restore(FIRST, lab.db)
    lab.run("rename", "fixture", "earlier")
    runner.launch(FIRST / "grid.toml", db=lab.db)
    kept = [row | {"experiment": "fixture"} for row in runner.load_results("earlier", db=lab.db)]
    assert in_columns_of(expected, kept) == expected


def test_a_released_store_reports_with_its_names(lab):
    restore(FIRST, lab.db)
    assert "Gehäuse" in lab.run("report", "--format", "html").stdout


def test_an_older_store_can_be_read_untouched(db):
    expected = restore(FIRST, db)
    with Store(db, untouched=True) as store:
        rows = list(export_rows(store, experiments.find_experiment(store, "fixture").id))
        with pytest.raises(InputError, match="cannot be written"), store.writing():
            pass
    assert in_columns_of(expected, rows) == expected
    assert format_of(db) == "0001"


@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
def test_an_older_file_that_may_not_be_written_opens_whole(shared_folder):
    db = str(shared_folder / "store.db")
    expected = restore(FIRST, db)
    Store(db, untouched=True).close()  # its late imports may be out of the other user's reach
    os.chmod(db, 0o444)
    reader = 65534 if os.geteuid() == 0 else None  # permissions do not bind root
    rows = in_child(lambda: runner.load_results(db=db), user=reader)
    assert in_columns_of(expected, rows) == expected
    assert format_of(db) == "0001"


def test_an_older_database_opens_whole_for_a_role_that_may_only_read(postgres):
    db = postgres.new_database()
    expected = restore(FIRST, db)
    role = f"reader_{secrets.token_hex(4)}"
    execute(db, f"CREATE ROLE {role} LOGIN PASSWORD '{PASSWORD}' IN ROLE pg_read_all_data")
    rows = runner.load_results(db=db.replace("//tlp:", f"//{role}:"))
    assert in_columns_of(expected, rows) == expected


@pytest.mark.parametrize("is_upgraded", [False, True])
def test_an_id_is_never_used_twice(db, is_upgraded):
    numbered = [table for table in schema.metadata.sorted_tables if "id" in table.c]

    def fill_and_empty():
        with Store(db, create=True) as store:
            experiments.submit(store, THREE_JOBS)
            new_claim(store)
            with store.writing() as connection:
                ids = {table: set(connection.scalars(select(table.c.id))) for table in numbered}
                for table in reversed(schema.metadata.sorted_tables):
                    if table is not schema.store_identity:
                        connection.execute(table.delete())
        return ids

    if is_upgraded:
        restore(FIRST, db)
    first, second = fill_and_empty(), fill_and_empty()
    assert all(min(second[table]) > max(first[table]) for table in numbered)


def test_an_upgraded_store_still_checks_its_references(db):
    restore(FIRST, db)
    with Store(db) as store, pytest.raises(IntegrityError), store.writing() as connection:
        connection.execute(schema.instances.delete())


def test_a_newer_store_is_refused_untouched(db):
    Store(db, create=True).close()
    execute(db, f"UPDATE {schema.VERSION_TABLE} SET version_num = '9999'")
    with pytest.raises(InputError, match="newer tlp-exp"):
        Store(db, create=True)
    assert format_of(db) == "9999"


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
