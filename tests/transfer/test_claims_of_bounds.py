"""What becomes of imported bounds and optima."""

from dataclasses import replace

import pytest
from typer import Exit

from cli.archives import verify_archive
from runner.reference import BestKnown
from runner.transfer import proofs
from solvers import InputError
from solvers.evaluation.bounds import fewest_switches
from solvers.model.instance import fingerprint
from solvers.model.objective import Objective
from solvers.model.shop import changed
from solvers.solving import solve_exactly
from storage import catalog, claims
from storage.store import Store
from tests.samples import random_instance
from tests.transfer.sources import (
    FI1,
    THEIRS,
    archive_of,
    bring,
    fill,
    rows,
    run_sql,
    set_cells,
    take_all,
)

HARD = replace(random_instance(13, 14, 5, seed=0), name="hard")
TINY = random_instance(7, 9, 5, most=4, seed=6)  # no optimum of its shops is proved by counting
SHOPS = [
    changed(TINY, name="priced", objective=Objective(stop_cost=2.5)),
    changed(TINY, name="grouped", objective=Objective("stops")),
    changed(TINY, name="tabled", slots=[2] + [1] * 8, loaded=[3]),
]


def one_run_on(*instances):
    return replace(THEIRS, instances=instances, variants=[FI1], seeds=range(1))


def solved(db, *instances):
    """A store in which each instance has a proven optimum."""
    fill(db, one_run_on(*instances), finish=False)
    with Store(str(db)) as store:
        claim, jobs = take_all(store)
        loaded = catalog.load_instances(store, {job.instance_id for job in jobs})
        found = {job.id: solve_exactly(loaded[job.instance_id], 60) for job in jobs}
        claims.finish(store, claim, found)
    assert all(row["optimal"] for row in rows(str(db)))
    return str(db)


def claims_of(db):
    return [(row["optimal"], row["lower_bound"]) for row in rows(db)]


@pytest.fixture
def proven(tmp_path):
    return solved(tmp_path / "proven.db", HARD)


@pytest.fixture
def optimum(proven):
    (row,) = rows(proven)
    assert row["switches"] > fewest_switches(HARD) + 1  # so there are bounds in between
    return row["switches"]


def ship(monkeypatch, bound):
    known = {fingerprint(HARD): BestKnown(99, "", lower_bound=bound)}
    monkeypatch.setattr(proofs, "best_known", lambda: known)


def test_proofs_survive_an_archive(tmp_path, ours):
    theirs = solved(tmp_path / "all.db", HARD, *SHOPS)
    bring(archive_of(theirs, tmp_path / "all.zip"), ours)
    assert rows(ours) == rows(theirs)


def test_a_false_claim_about_a_small_shop_falls(tmp_path, ours):
    theirs = fill(tmp_path / "false.db", one_run_on(*SHOPS))
    run_sql(theirs, "UPDATE results SET optimal = 1")
    bring(theirs, ours)
    assert not any(row["optimal"] for row in rows(ours))


def test_without_time_a_claim_falls_to_the_tree_bound(proven, ours, caplog):
    bring(proven, ours, proof_seconds=0)
    assert claims_of(ours) == [(False, fewest_switches(HARD))]
    assert "lowered to what was proved here in 0 s per instance" in caplog.text


def test_a_shipped_bound_spares_the_search(proven, optimum, ours, monkeypatch):
    ship(monkeypatch, optimum)
    bring(proven, ours, proof_seconds=0)
    assert claims_of(ours) == [(True, optimum)]


def test_a_claim_is_lowered_to_the_shipped_bound(proven, optimum, ours, monkeypatch):
    ship(monkeypatch, optimum - 1)
    bring(proven, ours, proof_seconds=0)
    assert claims_of(ours) == [(False, optimum - 1)]


def test_a_shipped_bound_is_not_given_to_a_run_that_claimed_less(
    proven, optimum, ours, monkeypatch
):
    ship(monkeypatch, optimum)
    run_sql(proven, "UPDATE results SET optimal = 0, lower_bound = switches - 1")
    bring(proven, ours)
    assert claims_of(ours) == [(False, optimum - 1)]


def test_a_bound_that_meets_the_result_makes_it_optimal(proven, optimum, ours):
    run_sql(proven, "UPDATE results SET optimal = 0")
    bring(proven, ours)
    assert claims_of(ours) == [(True, optimum)]


def test_verify_notices_a_bound_above_the_switches(proven, optimum, tmp_path, capsys):
    archive = archive_of(proven, tmp_path / "proven.zip")
    set_cells(archive, 2, lower_bound=optimum + 1)
    with pytest.raises(Exit):
        verify_archive(archive, as_json=False)
    assert f"lower_bound is {optimum + 1}, but the result itself" in capsys.readouterr().out


@pytest.mark.parametrize("seconds", [-1, float("nan"), float("inf")])
def test_a_negative_or_not_finite_time_for_proofs_is_refused(theirs, ours, seconds):
    with pytest.raises(InputError, match="--proof-seconds must be"):
        bring(theirs, ours, proof_seconds=seconds)
