"""On Postgres a worker's transaction may be open while `import` or `delete` runs."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import text

from cli.commands import moving
from storage import claims
from storage.store import Store
from tests.services import wait_for
from tests.transfer.sources import bring, everything, fill, rows, solutions, take_all

WAITING = "SELECT count(*) FROM pg_locks WHERE NOT granted"


@pytest.fixture
def db(postgres):
    return fill(postgres.new_database(), finish=False)


def while_a_result_is_being_stored(db, action):
    def is_blocked():
        with store.reading() as other:
            return other.scalar(text(WAITING))

    with Store(db) as store, ThreadPoolExecutor(1) as pool:
        claim, jobs = take_all(store, "our-host")
        with store.writing() as connection:
            claims._add_results(connection, claim, solutions(store, jobs[:1], seed=1))
            outcome = pool.submit(action)
            wait_for(lambda: outcome.done() or is_blocked())
        return outcome.result()


def test_an_import_keeps_the_result_that_came_first(db, theirs):
    (merged,) = while_a_result_is_being_stored(db, lambda: bring(theirs, db))
    assert (merged.added, merged.kept) == (7, 1)
    assert [row["host"] for row in rows(db)].count("our-host") == 1


def test_delete_removes_a_result_that_came_at_the_last_moment(db):
    while_a_result_is_being_stored(db, lambda: moving.delete("theirs", yes=True, db=db))
    assert everything(db)["results"] == set()
