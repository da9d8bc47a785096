"""Postgres as others run it: behind PgBouncer, with schemas, and in other encodings."""

import secrets

import psycopg
import pytest

from solvers import InputError
from storage import claims, experiments
from storage.claims import Failure
from storage.definition import count_stored
from storage.errors import ServiceError
from storage.results import export_rows
from storage.store import Store
from tests.pgbouncer import pgbouncer
from tests.storage.small_stores import ABLE, THREE_JOBS, done_in, named, new_claim, solve_in

IDLE_LIMIT = "SHOW idle_in_transaction_session_timeout"


def bounced(postgres, port):
    return postgres.new_database().replace(f":{postgres.port}/", f":{port}/")


def test_a_launch_works_through_pgbouncer(postgres, lab):
    with pgbouncer(postgres, connections=2) as port:
        lab.env["TLP_DB"] = bounced(postgres, port)
        assert (
            "60 of 60 jobs done"
            in lab.run("launch", "--grid", "quick", "--algorithm", "fi1").stderr
        )
        assert len(lab.rows(status="done")) == 60


@pytest.mark.parametrize("alone", [False, True])
def test_a_write_may_not_idle_and_leaves_no_setting_to_other_clients(postgres, alone):
    with pgbouncer(postgres, connections=1) as port:
        db = bounced(postgres, port)
        with Store(db, create=True) as store, store.writing(alone=alone) as connection:
            assert connection.exec_driver_sql(IDLE_LIMIT).scalar() == "30s"
        with psycopg.connect(db) as other:
            assert other.execute(IDLE_LIMIT).fetchone() == ("0",)


def test_options_that_pgbouncer_refuses_get_a_cure(postgres, monkeypatch):
    with pgbouncer(postgres, connections=1) as port:
        db = bounced(postgres, port)
        monkeypatch.setenv("PGOPTIONS", "-c geqo=off")
        with pytest.raises(ServiceError, match="ALTER ROLE"):
            Store(db, create=True)


@pytest.mark.parametrize(
    ("variable", "query"),
    [
        ("-c search_path=mine", ""),
        ("-c search_path=mine,public", ""),
        ("-c search_path=public", "?options=-c%20search_path%3Dmine"),
        ("", "?options=-csearch_path=mine"),
        ("", "?options=-c+search_path%3Dmine"),
    ],
)
def test_tables_land_in_the_schema_asked_for(postgres, monkeypatch, variable, query):
    db = postgres.new_database()
    name = db.rpartition("/")[2]
    postgres.execute("CREATE SCHEMA mine; CREATE TABLE public.jobs (title TEXT)", name)
    monkeypatch.setenv("PGOPTIONS", variable)
    solve_in(db + query, 1)
    assert done_in(db + query) == 1
    assert postgres.execute("SELECT count(*) FROM mine.results", name) == [(1,)]


def test_a_missing_schema_is_named(postgres):
    with pytest.raises(InputError, match="no schema on the search path"):
        Store(f"{postgres.new_database()}?options=-csearch_path%3Dabsent", create=True)


def encoded(postgres, encoding):
    name = f"tlp_{secrets.token_hex(6)}"
    postgres.execute(f"CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0")
    return postgres.url(name)


@pytest.mark.parametrize(
    ("encoding", "name", "error"),
    [
        ("SQL_ASCII", "Gehäuse θ", "😀 ?"),
        ("LATIN1", "Gehäuse", r"\U0001f600 ?"),
        ("WIN1251", "опыт", r"\U0001f600 ?"),
        ("EUC_JP", "実験", r"\U0001f600 ?"),
    ],
)
def test_a_worker_stores_its_batch_in_any_encoding(postgres, encoding, name, error):
    with Store(encoded(postgres, encoding), create=True) as store:
        experiment = experiments.submit(store, named(name))
        claim = new_claim(store, host="😀")
        assert len(claims.take(store, claim, [1, 2], [*ABLE, ("😀", "1")])) == 2
        claims.finish(
            store, claim, {1: Failure("solver error", "😀 \ud800"), 2: Failure("worker lost", "😀")}
        )
        rows = list(export_rows(store, experiment.id))
    assert (rows[0]["experiment"], rows[0]["error"]) == (name, error)
    assert [row["status"] for row in rows] == ["failed", "pending", "pending"]


def test_a_name_outside_the_encoding_is_refused_with_nothing_stored(postgres):
    with Store(encoded(postgres, "LATIN1"), create=True) as store:
        with pytest.raises(InputError, match=r"LATIN1.*ENCODING 'UTF8'"):
            experiments.submit(store, named("θ"))
        assert count_stored(store, THREE_JOBS) == {}


def test_a_name_that_is_not_text_is_refused(db):
    with Store(db, create=True) as store, pytest.raises(InputError, match="not UTF-8"):
        experiments.submit(store, named("caf\udce9"))
