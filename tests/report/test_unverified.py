"""Results that have no sequence, or no time."""

import csv
import io
import json

import pytest

import runner
from cli.dashboard.instances import render_instance
from runner.analysis import report as analysis
from runner.analysis.comparison import compare
from runner.analysis.report import Report
from runner.analysis.results import load
from runner.reference import BestKnown
from runner.reporting import comparison, findings
from runner.reporting.bounds import BOUND_COLUMNS
from runner.reporting.drawing import rendered
from runner.reporting.figures import FIGURES, draw
from runner.reporting.sections import page_sections
from runner.reporting.tables import Table
from runner.reporting.view import View
from solvers import InputError
from solvers.model.instance import fingerprint
from storage.store import Store
from tests.samples import SMALL
from tests.stored import FAILED, PENDING, change_results, store_results, variant, written


@pytest.fixture
def experiment(store):
    """a1 is the best, but one of its repeats has neither sequence nor time."""
    experiment = store_results(store, [[[12, 12], [11, 10]]] * 6)
    change_results(store, "a1", seed=1, sequence=None, cpu_seconds=None)
    return experiment


@pytest.fixture
def report(store, experiment):
    return Report(store, experiment)


def test_the_export_and_the_report_know_what_is_verified(db):
    with Store(db, create=True) as store:
        store_results(store, [[11, 10, FAILED], [11, 10, PENDING]])
        change_results(store, "a1", sequence=None)
    exported = [row["verified"] for row in runner.load_results(db=db)]
    assert json.dumps(exported) == json.dumps([True, False, None] * 2)
    assert [row["verified"] for row in runner.report(db=db).rows] == [True, False]


def test_every_table_marks_an_unverified_variant(report):
    items = [item for _, content in page_sections(View(report, paper=True)) for item in content]
    tables = [item for item in items if isinstance(item, Table) and item.title]
    assert len(tables) == 8
    for table in tables:
        headings = [*table.header, *(group.heading for group in table.groups)]
        names = " ".join([*headings, *(entry.text for row in table.rows for entry in row)])
        assert names.count("a1") == names.count("a1†") > 0
        assert "a0†" not in names
        assert "† not verified" in table.note


@pytest.mark.parametrize("form", ["table", "markdown", "latex"])
@pytest.mark.parametrize("by", ["distance", "type", "variant"])
def test_every_printed_format_says_what_is_unverified_and_which_time_is_unknown(report, form, by):
    text = written(report, form, by=by).replace(r"\dag{}", "†")
    assert "† not verified" in " ".join(text.split())
    assert any("unknown" in line and " time" not in line for line in text.splitlines())
    assert "nan" not in text


@pytest.mark.parametrize("name", FIGURES)
def test_every_figure_marks_an_unverified_variant(report, name):
    svg = rendered(draw(name, report), "svg").decode()
    assert "a1†" in svg
    assert "† not verified" in svg


def test_data_has_plain_labels_and_no_time_where_it_is_unknown(report):
    cells = json.loads(written(report, "json"))["cells"]
    fields = "variant", "verified", "mean_seconds", "non_dominated"
    assert [cells[1][name] for name in fields] == ["a1", False, None, None]
    assert cells[0]["non_dominated"] is True


def test_verified_follows_the_released_columns(report):
    rows = csv.reader(written(report, "csv", paper=True).splitlines())
    assert [row[-2 - len(BOUND_COLUMNS)] for row in rows] == ["verified", "True", "False"]


def test_the_sentences_say_what_is_not_known(report):
    assert findings.verdict(report).startswith(
        "a1† (not verified) needs the fewest setups, 5.00% above the experiment's best on average, "
        "in an unknown time."
    )
    assert findings.caveats(report) == [
        "6 counts came without a sequence, so not verified: a1†.",
        "On 6 instances, the experiment's best is a count that is not verified.",
        "Left out of comparisons of time, for runs of unknown time: a1†.",
    ]


def test_nothing_is_called_fastest_beside_an_unknown_time(store):
    experiment = store_results(store, [[10, 10]])
    change_results(store, "a0", cpu_seconds=None)
    assert findings.verdict(Report(store, experiment)).startswith("a1 is among those with")


def test_a_report_may_have_no_sequence_and_no_time_at_all(store):
    experiment = store_results(store, [[10]])
    change_results(store, "a0", sequence=None, cpu_seconds=None, improvements=None)
    report = Report(store, experiment)
    headings = {heading for heading, _ in page_sections(View(report))}
    assert not headings & {"Quality against time", "Best sequence per instance"}
    assert "No variant's time is known." in written(report, "table")
    with pytest.raises(InputError, match="no variant's time is known"):
        draw("tradeoff", report)


def test_an_unverified_count_is_never_the_best_sequence(report):
    assert {(best.variant, best.switches) for best in report.best_sequences} == {("a1", 7)}


def test_an_unverified_count_is_never_a_record(store, monkeypatch):
    monkeypatch.setattr(analysis, "best_known", lambda: {fingerprint(SMALL): BestKnown(7, "")})
    experiment = store_results(store, [[11, 10]], instances=[SMALL])
    change_results(store, "a1", sequence=None)
    assert Report(store, experiment).records == []


@pytest.mark.parametrize("form", comparison.FORMATS)
def test_compare_marks_the_unverified_and_has_no_ratio_to_an_unknown_time(store, experiment, form):
    other = store_results(store, [[12, 12]] * 6, name="other", seed=5)
    found = compare(load(store, other), load(store, experiment))
    stream = io.StringIO()
    comparison.write_comparison(comparison.Compared(found, "A", "B", set()), form, stream)
    assert [(match.verified, match.time_ratio) for match in found.variants] == [
        (True, 1),
        (False, None),
    ]
    expected = {"csv": ",False\n", "json": '"verified": false', "latex": r"a1\dag{}"}
    assert expected.get(form, "a1†") in stream.getvalue()
    assert form == "csv" or "not verified" in stream.getvalue()


@pytest.mark.parametrize(
    ("unverified", "row"), [("a0", "a0† against theirs "), ("theirs", "a0 against theirs† ")]
)
def test_compare_marks_only_the_unverified_one_of_two_lone_variants(store, unverified, row):
    a = store_results(store, [[10]], name="A")
    b = store_results(store, [[11]], name="B", variants=[variant("theirs")])
    change_results(store, unverified, sequence=None)
    found = compare(load(store, a), load(store, b))
    stream = io.StringIO()
    comparison.write_comparison(comparison.Compared(found, "A", "B", set()), "table", stream)
    assert f"\n{row}" in stream.getvalue()


def test_the_dashboard_marks_the_unverified_and_plots_the_best_sequence(store, experiment):
    fragments = render_instance(store, experiment, 0).fragments
    assert all(text in fragments["variants"].html for text in ("a1†", "not verified", "unknown"))
    assert "7 switches" in fragments["best"].html
