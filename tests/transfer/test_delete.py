"""`delete` and `rename`, also beside a worker and a waiting launch."""

import io
from dataclasses import replace

import pytest
from typer import Exit

from cli.commands import moving
from solvers import InputError
from storage import catalog, claims, experiments
from storage.store import Store
from tests.runner.gated import (
    ALLOW,
    GRID,
    LAUNCH,
    assert_undisturbed,
    go,
    prepare,
    slot_of,
    starts,
)
from tests.services import wait_for
from tests.transfer.sources import THEIRS, A, B, everything, fill, rows, solutions, take_all

ONLY_A = replace(THEIRS, name="only a", instances=[A])


def test_delete_frees_only_the_jobs_that_no_other_experiment_has(db):
    before = rows(fill(fill(db), ONLY_A), "only a")
    moving.delete("theirs", yes=True, db=db)
    left = everything(db)
    assert [len(left[table]) for table in ("experiments", "jobs", "results")] == [1, 4, 4]
    assert rows(db) == before


def test_delete_stops_the_jobs_that_only_a_cancelled_experiment_shares(db):
    with Store(fill(fill(db, finish=False), ONLY_A, finish=False)) as store:
        experiments.cancel(store, experiments.find_experiment(store, "only a").id)
    moving.delete("theirs", yes=True, db=db)
    assert {row["status"] for row in rows(db)} == {"cancelled"}


def test_a_late_result_of_a_deleted_job_lands_on_no_new_one(db):
    with Store(fill(db, ONLY_A, finish=False)) as store:
        claim, jobs = take_all(store)
        moving.delete("only a", yes=True, db=db)
        fill(db, replace(THEIRS, instances=[B]), finish=False)
        (loaded,) = catalog.load_instances(store, [jobs[0].instance_id]).values()
        assert loaded.needs == A.needs
        assert not claims.renew(store, claim, jobs[0].id)
        claims.finish(store, claim, solutions(store, jobs))
    assert {row["status"] for row in rows(db)} == {"pending"}


@pytest.mark.parametrize(("answer", "ending"), [("", InputError), ("\n", Exit), ("no\n", Exit)])
def test_nothing_is_deleted_without_a_yes(theirs, monkeypatch, answer, ending):
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))
    with pytest.raises(ending):
        moving.delete("theirs", db=theirs)
    assert len(rows(theirs)) == 8


def test_the_question_says_how_many_results_would_go(theirs, monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.StringIO("y\n"))
    moving.delete("theirs", db=fill(theirs, ONLY_A))
    assert 'Delete "theirs", with 4 results' in capsys.readouterr().err
    assert len(everything(theirs)["results"]) == 4


def test_rename_keeps_the_results(db):
    before = rows(fill(db))
    moving.rename("theirs", "new", db=db)
    assert rows(db, "new") == [row | {"experiment": "new"} for row in before]


@pytest.mark.parametrize(("new", "refusal"), [("only a", "already"), ("", "printable")])
def test_rename_refuses_a_name_that_is_taken_or_invalid(theirs, new, refusal):
    with pytest.raises(InputError, match=refusal):
        moving.rename("theirs", new, db=fill(theirs, ONLY_A))


def test_a_worker_goes_on_rightly_through_a_delete_and_a_rename(lab, valkey, ours):
    """On SQLite, which would give an id twice. `test_races` has what is special to Postgres."""
    db = str(ours)
    lab.env |= {"TLP_BROKER": valkey.url, "TLP_DB": db, "TLP_LEASE_SECONDS": "5"}
    prepare(lab, 3)
    lab.write("doomed.toml", GRID.format(jobs=3).replace("parts = 10", "parts = 9"))
    doomed = lab.start("launch", "--grid", "doomed.toml")
    worker = lab.worker(*ALLOW)
    slot = slot_of(starts(lab, 1)[0])

    moving.delete("doomed", yes=True, db=db)
    assert '"doomed" has been deleted' in doomed.ends(1)
    wait_for(lambda: not slot.children())

    launcher = lab.start(*LAUNCH)
    starts(lab, 2)
    moving.rename("grid", "renamed", db=db)
    go(lab)
    assert "renamed: 3 of 3 jobs done" in launcher.ends()
    assert_undisturbed(lab)
    assert "Error" not in worker.output
