"""Lower bounds in reports."""

import json
import random
from collections import defaultdict
from dataclasses import replace
from statistics import mean

import pytest

import runner
from cli.dashboard.instances import render_instance
from runner.analysis import report as analysis
from runner.analysis.report import Report
from runner.reference import BestKnown, best_known
from runner.reporting.data import report_rows
from runner.reporting.sections import printed_blocks
from runner.reporting.tables import Table
from runner.reporting.view import View
from solvers.algorithms.exact import EXACT
from solvers.model.instance import fingerprint
from solvers.model.objective import Objective
from solvers.model.shop import changed
from storage import schema
from storage.experiments import find_experiment
from storage.store import Store
from tests.stored import CAPACITY, change_results, instance, store_results, variant, written

OURS = EXACT.variant(None, {}, 20)
INSTANCES, REPEATS = 12, 2


def with_switches(store, switches, **options):
    return store_results(
        store, [[count + CAPACITY for count in row] for row in switches], **options
    )


def ship(monkeypatch, switches, bound):
    known = {fingerprint(instance(0)): BestKnown(switches, "", bound, proven=bound == switches)}
    monkeypatch.setattr(analysis, "best_known", lambda: known)


def text_of(report, **options):
    return " ".join(written(report, "table", **options).split())


def table_of(report, title, by="distance"):
    tables = [each for each in printed_blocks(View(report, by)) if isinstance(each, Table)]
    (table,) = [each for each in tables if each.title == title]
    return [[entry.text for entry in row] for row in table.rows]


@pytest.fixture
def drawn(db):
    """`main` has `exact` and a heuristic, and `other` has only bounds to offer."""
    rng = random.Random(1)
    optima = [rng.randint(10, 20) for _ in range(INSTANCES)]

    def setups(variants):
        return [
            [[least + CAPACITY + rng.choice([0, 0, 1, 2]) for _ in range(REPEATS)]] * variants
            for least in optima
        ]

    with Store(db, create=True) as store:
        store_results(store, setups(1), name="other", variants=[variant("prover")])
        store_results(store, setups(1), name="main", variants=[OURS])
        store_results(store, setups(2), name="main", variants=[variant("quick"), OURS])
        least = {fingerprint(instance(n)): optimum for n, optimum in enumerate(optima)}
        joined = schema.results.join(schema.jobs).join(schema.instances)
        with store.writing() as connection:
            for row in connection.execute(joined.select().order_by(schema.jobs.c.id)).all():
                bound = least[row.fingerprint] - rng.choice([0, 0, 1, 2, 3, 4])
                update = schema.results.update().filter_by(job_id=row.job_id)
                connection.execute(update.values(lower_bound=bound, optimal=bound == row.switches))
    return db


def grouped(rows, *keys):
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys)].append(row)
    return groups


def highest_bounds(db):
    every = runner.load_results("main", db=db) + runner.load_results("other", db=db)
    groups = grouped(every, "instance")
    return {name: max(row["lower_bound"] for row in rows) for (name,), rows in groups.items()}


def gap(switches, bound):
    return 100 * (switches - bound) / switches


def test_the_rows_by_instance_agree_with_the_export(drawn):
    bounds = highest_bounds(drawn)
    runs = grouped(runner.load_results("main", db=drawn), "instance", "algorithm")
    rows = runner.report("main", db=drawn, by="instance").rows
    assert {row["optimal"] for row in rows} == {True, False}
    for row in rows:
        best = min(run["switches"] for run in runs[row["instance"], row["algorithm"]])
        bound = bounds[row["instance"]]
        assert (row["lower_bound"], row["optimal"]) == (bound, best == bound)
        assert row["bound_gap_percent"] == pytest.approx(gap(best, bound))


def test_the_totals_agree_with_the_export(drawn):
    bounds = highest_bounds(drawn)
    runs = grouped(runner.load_results("main", db=drawn), "instance")
    gaps = [gap(min(run["switches"] for run in runs[name,]), bounds[name]) for name in bounds]
    with Store(drawn) as store:
        report = Report(store, find_experiment(store, "main"))
        totals = json.loads(written(report, "json"))["bounds"]
        assert f"proven optimal on {gaps.count(0)} of 12 instances" in text_of(report)
    assert totals["proven"] == gaps.count(0)
    assert totals["gap_percent"] == pytest.approx(mean(filter(None, gaps)))


@pytest.mark.parametrize("by", ["set", "type"])
def test_what_exact_solved_agrees_with_the_export(drawn, by):
    groups = grouped(runner.load_results("main", db=drawn), "parts", "algorithm")
    rows = grouped(runner.report("main", db=drawn, by=by).rows, "parts", "algorithm")
    for parts in (4, 5):
        runs, (row,) = groups[parts, "exact"], rows[parts, "exact"]
        seconds = [run["cpu_seconds"] for run in runs if run["optimal"]]
        gaps = [gap(run["switches"], run["lower_bound"]) for run in runs if not run["optimal"]]
        assert row["solved"] == len(seconds) / REPEATS
        assert row["solved_seconds"] == pytest.approx(mean(seconds))
        assert row["unsolved_gap_percent"] == pytest.approx(mean(gaps))
        assert rows[parts, "quick"][0]["solved"] is None


@pytest.mark.parametrize("form", ["table", "markdown", "latex", "html"])
def test_each_format_has_the_table_of_solved_instances(store, form):
    experiment = with_switches(store, [[10]], variants=[OURS])
    change_results(store, "exact", lower_bound=8)
    text = " ".join(written(Report(store, experiment), form).split())
    assert "Solved instances by group" in text
    assert "Time limit of exact: 20 s." in text
    assert "proven optimal on 0 of 1 instance" in text


def test_a_users_exact_gets_no_table_of_solved_instances(store):
    experiment = with_switches(store, [[10]], variants=[variant("exact")])
    assert "Solved" not in text_of(Report(store, experiment))


def test_a_shipped_bound_is_used_but_not_credited_to_a_variant(store, monkeypatch):
    ship(monkeypatch, 10, 10)
    experiment = with_switches(store, [[10]], variants=[OURS])
    change_results(store, "exact", lower_bound=8)
    report = Report(store, experiment)
    assert "proven optimal on 1 of 1 instance" in text_of(report)
    assert "on 1 instance a better one that tlp-exp ships" in text_of(report)
    assert table_of(report, "Solved instances by group")[-1][-3:] == ["0", "", "20.00"]
    assert table_of(report, "Switches by instance", "instance")[0][4:8] == [
        "10",
        "10*",
        "10",
        "10*",
    ]


def test_a_shipped_bound_that_is_no_better_is_not_mentioned(store, monkeypatch):
    ship(monkeypatch, 10, 8)
    experiment = with_switches(store, [[10]])
    change_results(store, "a0", lower_bound=8)
    assert "ships" not in text_of(Report(store, experiment))


def test_a_sequence_below_a_shipped_bound_refutes_it_loudly(store, monkeypatch):
    ship(monkeypatch, 10, 10)
    report = Report(store, with_switches(store, [[9, 10]]))
    assert "BELOW A LOWER BOUND: i0 has 9 against the shipped 10" in text_of(report)
    rows = report_rows(View(report, "instance"))
    assert {(row["optimal"], row["lower_bound"], row["best_known_proven"]) for row in rows} == {
        (False, None, False)
    }


def test_a_bare_count_below_a_bound_is_what_is_wrong(store, monkeypatch):
    ship(monkeypatch, 10, 10)
    experiment = with_switches(store, [[9, 10]])
    change_results(store, "a0", sequence=None)
    report = Report(store, experiment)
    assert "A COUNT IS BELOW A LOWER BOUND" in text_of(report)
    assert report.gaps.optimal.tolist() == [[False, True]]


@pytest.mark.parametrize("shop", [{"loaded": [0]}, {"objective": Objective(stop_cost=2)}], ids=str)
def test_a_plain_instances_bound_says_nothing_of_a_shop(store, monkeypatch, shop):
    ship(monkeypatch, 10, 10)
    with_switches(store, [[10]], name="plain", variants=[OURS])
    change_results(store, "exact", lower_bound=10, optimal=True)
    experiment = with_switches(store, [[10]], instances=[changed(instance(0), **shop)])
    (row,) = report_rows(View(Report(store, experiment), "instance"))
    assert (row["optimal"], row["lower_bound"]) == (False, None)


def test_the_fewest_stops_are_optimal_only_with_the_proven_switches(store):
    grouping = [changed(instance(0), objective=Objective("stops"))]
    with_switches(store, [[10]], name="proof", variants=[OURS], instances=grouping)
    experiment = with_switches(store, [[10, 11]], instances=grouping)
    for algorithm in ("exact", "a0", "a1"):
        change_results(store, algorithm, stops=3, cost=3, optimal=algorithm == "exact")
    rows = report_rows(View(Report(store, experiment), "instance"))
    assert [(row["optimal"], row["lower_bound"]) for row in rows] == [(True, None), (False, None)]


def test_a_bound_holds_in_any_order_of_the_parts(store):
    turned = replace(instance(0), needs=instance(0).needs[::-1])
    with_switches(store, [[10]], name="turned", variants=[OURS], instances=[turned])
    change_results(store, "exact", lower_bound=10, optimal=True)
    report = Report(store, with_switches(store, [[10]]))
    assert [best.optimal for best in report.best_sequences] == [True]


def test_the_dashboard_knows_another_experiments_proof(store):
    with_switches(store, [[10]], name="proof", variants=[OURS])
    change_results(store, "exact", lower_bound=10, optimal=True)
    page = str(render_instance(store, with_switches(store, [[10]]), 0).fragments["best"])
    assert "(optimal)" in page
    assert "best bound on the switches is 10" in page


def test_a_shipped_value_is_proven_exactly_if_its_bound_meets_it():
    known = best_known().values()
    assert any(each.proven for each in known)
    assert all(each.proven == (each.lower_bound == each.switches) for each in known)
