"""Reports on experiments with stops or a tool table, against sums made here from the export."""

import csv
import io
import json
from collections import defaultdict
from dataclasses import replace
from statistics import mean, stdev

import numpy as np
import pytest
from scipy import stats

import runner
from runner.analysis.report import Report
from runner.reference import BestKnown
from runner.reporting.comparison import load_comparison, write_comparison
from solvers import InputError
from solvers.model.instance import fingerprint
from solvers.model.objective import Objective
from solvers.model.shop import changed
from storage import schema
from storage.experiments import find_experiment
from storage.store import Store
from tests.dashboard.visits import client_of, text_with
from tests.samples import random_instance
from tests.stored import written
from tests.transfer.sources import THEIRS, bring, fill, rows

MATRICES = [changed(random_instance(7, 12, 6, seed, most=4), name=f"i{seed}") for seed in range(10)]
SHOPS = {
    "priced": {"objective": Objective(stop_cost=2.3)},
    "grouped": {"objective": Objective("stops")},
    "tabled": {"slots": [2, 2] + [1] * 10},
    "plain": {},
}
NOT_PLAIN = ["priced", "grouped", "tabled"]


@pytest.fixture(scope="module")
def shops(tmp_path_factory):
    """Random sequences, truly counted. Each experiment has a second, with other seeds."""
    db = tmp_path_factory.mktemp("shops") / "store.db"
    for name, shop in SHOPS.items():
        instances = [changed(matrix, **shop) for matrix in MATRICES]
        fill(db, replace(THEIRS, name=name, instances=instances, seeds=range(2)))
        fill(db, replace(THEIRS, name=f"{name}-2", instances=instances, seeds=range(2, 3)), seed=1)
    mixed = [changed(MATRICES[number], **shop) for number, shop in enumerate(SHOPS.values())]
    fill(db, replace(THEIRS, name="mixed", instances=mixed, seeds=range(2)))
    return str(db)


def runs_of(db, *names):
    """By instance and algorithm."""
    runs = defaultdict(lambda: defaultdict(list))
    for name in names:
        for row in rows(db, name):
            runs[row["instance"]][row["algorithm"]].append(row)
    return runs


def cost_of(row):
    if row["objective"] == "stops":
        return row["stops"]
    return row["switches"] + row["stop_cost"] * row["stops"]


def merit(runs):
    """Of one variant on one instance. Lower is better."""
    ties = mean(run["switches"] for run in runs) if runs[0]["objective"] == "stops" else 0
    return round(mean(map(cost_of, runs)), 6), ties


def figures(rivals, algorithm):
    runs = rivals[algorithm]
    least = min(cost_of(run) for each in rivals.values() for run in each)
    best = min(runs, key=lambda run: (cost_of(run), run["switches"]))
    return {
        "deviation_percent": 100 * (mean(map(cost_of, runs)) - least) / max(least, 1),
        "mean_cost": mean(map(cost_of, runs)),
        "spread_cost": stdev(map(cost_of, runs)),
        "mean_stops": mean(run["stops"] for run in runs),
        "mean_switches": mean(run["switches"] for run in runs),
        "best_cost": cost_of(best),
        "best_stops": best["stops"],
        "best_switches": best["switches"],
    }


def report_on(db, *names, form="table", **view):
    with Store(db) as store:
        report = Report(store, *(find_experiment(store, name) for name in names))
        return written(report, form, **view)


def compared(db, a, b, form):
    stream = io.StringIO()
    with Store(db) as store:
        write_comparison(load_comparison(store, a, b, None, {}), form, stream)
    return stream.getvalue()


@pytest.mark.parametrize("name", [*NOT_PLAIN, "mixed"])
def test_rows_by_instance_are_those_of_the_export(shops, name):
    runs = runs_of(shops, name)
    found = runner.report(name, db=shops, by="instance").rows
    assert len(found) == 2 * len(runs)
    for row in found:
        expected = figures(runs[row["instance"]], row["algorithm"])
        assert {key: row[key] for key in expected} == pytest.approx(expected)
        assert row["objective"] == runs[row["instance"]][row["algorithm"]][0]["objective"]


@pytest.mark.parametrize("by", ["variant", "type", "set"])
@pytest.mark.parametrize("names", [["priced"], ["grouped"], ["tabled"], ["priced", "priced-2"]])
def test_means_are_those_of_the_export(shops, names, by):
    runs = runs_of(shops, *names)
    first, second = csv.DictReader(io.StringIO(report_on(shops, *names, form="csv", by=by)))
    for row in first, second:
        by_instance = [figures(rivals, row["algorithm"].lstrip("'")) for rivals in runs.values()]
        for key in by_instance[0]:
            assert float(row[key]) == pytest.approx(mean(each[key] for each in by_instance))


@pytest.mark.parametrize("name", NOT_PLAIN)
def test_ranks_follow_the_objective(shops, name):
    merits = [list(map(merit, rivals.values())) for rivals in runs_of(shops, name).values()]
    first = runner.report(name, db=shops).rows[0]
    assert first["best_percent"] == pytest.approx(100 * mean(a <= b for a, b in merits))
    assert first["mean_rank"] == pytest.approx(mean(1 + (a > b) + (a == b) / 2 for a, b in merits))


def test_switches_decide_the_test_only_where_stops_tie(shops):
    differences = []
    for rivals in runs_of(shops, "grouped").values():
        every = [run for runs in rivals.values() for run in runs]
        stops, switches = np.subtract(*map(merit, rivals.values()))
        stops /= min(run["stops"] for run in every)
        switches /= min(run["switches"] for run in every)
        differences.append(stops or switches / 1000)
    assert any(0 < abs(each) < 0.01 for each in differences)
    expected = stats.wilcoxon([round(each, 9) for each in differences if each]).pvalue
    (pair,) = json.loads(report_on(shops, "grouped", form="json"))["tests"]["wilcoxon"]
    assert pair["p"] == pytest.approx(expected)


def test_with_equal_stops_fewer_switches_beat_a_faster_variant(tmp_path):
    instance = changed(MATRICES[0], objective=Objective("stops"))
    db = fill(tmp_path / "store.db", replace(THEIRS, instances=[instance], seeds=range(1)))
    with Store(db) as store, store.writing() as connection:
        for job, switches in (1, 9), (2, 8):
            values = {"stops": 3, "cost": 3, "switches": switches, "cpu_seconds": job}
            connection.execute(schema.results.update().values(values).filter_by(job_id=job))
    slower = max(rows(db), key=lambda row: row["cpu_seconds"])["algorithm"]
    with Store(db) as store:
        summary = Report(store, find_experiment(store, None)).summary
    assert summary.results.variants[summary.order[0]].algorithm == slower
    assert len(summary.non_dominated) == 2


@pytest.mark.parametrize("name", NOT_PLAIN)
def test_compare_counts_wins_by_the_objective(shops, name):
    a, b = runs_of(shops, name), runs_of(shops, f"{name}-2")
    pairs = [(runs, b[key][algorithm]) for key in a for algorithm, runs in a[key].items()]
    overall = json.loads(compared(shops, name, f"{name}-2", "json"))["overall"]
    assert overall["wins"] == sum(merit(ours) < merit(theirs) for ours, theirs in pairs)
    assert overall["ties"] == sum(merit(ours) == merit(theirs) for ours, theirs in pairs)
    assert overall["mean_cost_a"] == pytest.approx(mean(merit(ours)[0] for ours, _ in pairs))
    assert overall["mean_stops_b"] == pytest.approx(mean(run["stops"] for _, (run,) in pairs))
    assert "The objective is " in compared(shops, name, f"{name}-2", "table")


@pytest.mark.parametrize("name", NOT_PLAIN)
def test_the_best_sequence_is_the_best_by_the_objective(shops, name):
    runs = runs_of(shops, name, f"{name}-2")
    with Store(shops) as store:
        both = (find_experiment(store, each) for each in (name, f"{name}-2"))
        found = Report(store, *both).best_sequences
    assert len(found) == len(runs)
    for best in found:
        every = [run for each in runs[best.instance.name].values() for run in each]
        least = min((round(cost_of(run), 6), run["switches"]) for run in every)
        assert (best.cost, best.switches) == least


@pytest.mark.parametrize(
    ("name", "objective", "headings"),
    [
        ("priced", "switches + 2.3 × stops", "Cost Stops Switches"),
        ("grouped", "stops, then switches", "Stops Switches"),
        ("tabled", "switches", "Switches Stops"),
    ],
)
def test_a_report_names_the_objective_and_shows_the_counts(shops, name, objective, headings):
    text = report_on(shops, name, form="markdown").replace("|", " ").replace("\\", "")
    text = " ".join(text.split())
    assert f"ranked by the objective: {objective}." in text
    assert f"{headings} Time" in text
    assert "setups" not in text


def test_a_plain_report_says_nothing_of_stops(shops):
    for by in ("variant", "instance", "set", "type"):
        for form in ("table", "json"):
            text = report_on(shops, "plain", form=form, by=by).lower()
            assert "stop" not in text
            assert "cost" not in text


def test_no_result_is_set_beside_a_best_known_value_of_the_plain_problem(shops, monkeypatch):
    known = {fingerprint(matrix): BestKnown(99, "nobody") for matrix in MATRICES}
    monkeypatch.setattr("runner.analysis.report.best_known", lambda: known)
    for row in runner.report("mixed", db=shops, by="instance").rows:
        is_plain = row["instance"] == "i3"
        assert row["new_best"] == is_plain
        assert row["best_known_switches"] == (99 if is_plain else None)


@pytest.mark.parametrize(
    "option",
    [{"reference": "best-known"}, {"published": True}, {"paper": True}, {"measure": "setups"}],
)
def test_options_of_the_plain_problem_are_refused(shops, option):
    with pytest.raises(InputError, match=f"--{next(iter(option))}"):
        runner.report("tabled", db=shops, **option)


def test_experiments_with_other_objectives_are_not_put_together(shops):
    with pytest.raises(InputError, match=r"priced minimises switches \+ 2.3 × stops; plain min"):
        runner.report("priced", "plain", db=shops)
    with pytest.raises(InputError, match="the second minimises stops, then switches"):
        compared(shops, "priced", "grouped", "table")
    with pytest.raises(InputError, match="tool tables"):
        runner.report("tabled", "plain", db=shops)


@pytest.fixture
def traced(db):
    """One run on each variant, which cost twice its result after 1 s, and found that after 2 s."""
    instance = changed(MATRICES[0], objective=Objective(stop_cost=0.1))
    fill(db, replace(THEIRS, instances=[instance], seeds=range(1)))
    with Store(db) as store, store.writing() as connection:
        for job, cost in (1, 10.3), (2, 12):
            trace = json.dumps([[1, 5, 2 * cost], [2, 9, cost]])
            values = {"cost": cost, "improvements": trace, "wall_seconds": 4, "optimal": job == 1}
            connection.execute(schema.results.update().values(values).filter_by(job_id=job))
    return db


def test_traces_are_of_the_cost(traced):
    variants = json.loads(report_on(traced, "theirs", form="json"))["convergence"]["variants"]
    integrals = [1 + (1 - 10.3 / (2 * cost)) + 2 * (1 - 10.3 / cost) for cost in (10.3, 12)]
    assert sorted(each["primal_integral"] for each in variants) == pytest.approx(integrals)


def test_time_to_best_and_proofs_go_by_the_cost(traced):
    found = runner.report(db=traced, by="instance").rows
    marks = {(row["best_cost"], row["optimal"], row["mean_seconds_to_best"]) for row in found}
    assert marks == {(10.3, True, 2), (12, False, 2)}


def test_the_dashboard_shows_the_plan_that_costs_least(db):
    instance = changed(MATRICES[0], objective=Objective(stop_cost=2.3))
    best = min(rows(fill(db, replace(THEIRS, instances=[instance]))), key=cost_of)
    counts = f"{best['switches']} switches, {best['stops']} stops, cost {best['cost']}"
    text = text_with(client_of(db), "/experiments/1/instances/0", counts)
    assert f"Other jobs {best['algorithm']}" in text.replace("FI1", "fi1")
    assert "The objective is switches + 2.3 × stops." in text


def test_a_grid_with_a_stop_cost_gets_plans_that_survive_an_import(tmp_path):
    db = tmp_path / "store.db"
    options = {"algorithms": ["fi2", "tempering"], "distances": "d2", "time_limit": 0.05}
    launched = runner.launch(instances=MATRICES[:2], stop_cost=5, db=db, workers=1, **options)
    assert (launched.done, launched.failed) == (4, 0)
    for row in rows(db):
        assert row["cost"] == row["switches"] + 5 * row["stops"]
        assert sum(len(put_in) for *_, put_in in json.loads(row["plan"])) == row["setups"]
        assert all(cost >= row["cost"] for *_, cost in json.loads(row["improvements"] or "[]"))
    bring(db, tmp_path / "other.db")
    assert [row["plan"] for row in rows(tmp_path / "other.db")] == [row["plan"] for row in rows(db)]
