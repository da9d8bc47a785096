"""One list of sections serves every format, from the measures as they are stored."""

import re
from html import unescape

import pytest

from runner.analysis.report import Report
from runner.reporting import sections
from runner.reporting.figures import FIGURES
from runner.reporting.formats import FORMATS
from runner.reporting.sections import PAGE, PRINTED, Section, printed_blocks
from runner.reporting.tables import Table, plain
from runner.reporting.view import Picture, Remark, Verbatim, View
from solvers import Instance
from solvers.algorithms.registry import BUILT_IN
from storage.schema import results
from storage.store import Store
from tests.samples import SMALL
from tests.stored import ERROR, FAILED, PENDING, report_of, store_results, variant, written

MARKUP = "<i>x</i>"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """With repeats, a variant of the paper's, and markup in every name."""
    instances = [
        Instance.from_names({MARKUP: range(3), "Lid": [n + 1]}, 4, name=f"{MARKUP}{n}")
        for n in range(2)
    ]
    variants = [BUILT_IN["fi2"].variant("d1", {}, None), variant(MARKUP), variant(f"{MARKUP}2")]
    setups = [[[10, 11], [12, 12], [FAILED, FAILED]]] * 2
    with Store(str(tmp_path_factory.mktemp("sections") / "store.db"), create=True) as store:
        yield report_of(
            store, setups, name=MARKUP, variants=variants, instances=instances, cpu=MARKUP
        )


@pytest.fixture(scope="module")
def page(report):
    return written(report, "html", paper=True)


def test_the_page_has_every_figure(page):
    shown = re.findall(r'<g id="([\w-]+)-figure_1">', page)
    assert sorted(shown) == sorted(FIGURES)


@pytest.mark.parametrize("by", sorted(PRINTED - {"instance", "set"}))
def test_the_page_has_every_table(report, page, by):
    blocks = printed_blocks(View(report, by, paper=True))
    titles = {block.title for block in blocks if isinstance(block, Table)}
    assert titles
    assert titles <= set(map(unescape, re.findall("<caption>(.*)</caption>", page)))


def test_the_pages_ids_differ_and_its_links_find_them(page):
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:href="|url\()#([^")]+)', page)) <= set(ids)


def test_no_name_or_error_is_markup_on_the_page(page):
    assert "<i>" not in page
    assert f"<pre>{ERROR}</pre>" in unescape(page)
    assert f"Lid, {MARKUP}" in unescape(page)


@pytest.mark.parametrize("form", ["table", "markdown", "latex", "html"])
def test_a_new_section_is_one_line_for_every_format(report, monkeypatch, form):
    table = Table("Toys", ["Toy"], [plain("Kite")])
    content = [table, Remark("Remarked", "note"), Verbatim("Quoted"), "Said", Picture("ranks")]
    monkeypatch.setattr(sections, "SECTIONS", [Section(lambda _: content, {PAGE, "distance"})])
    text = written(report, form)
    assert all(word in text for word in ("Toys", "Kite", "Remarked", "Quoted", "Said"))
    assert ("<svg" in text) == (form == "html")


@pytest.mark.parametrize("form", sorted(FORMATS.keys() - {"csv"}))
def test_with_nothing_to_compare_a_report_says_so(store, form):
    assert "No instance has been finished" in written(report_of(store, [[10, PENDING]]), form)


@pytest.mark.parametrize(
    ("form", "by", "is_cut"),
    [("table", "distance", True), ("table", "variant", False), ("markdown", "distance", False)],
)
def test_only_the_terminals_default_cuts_the_ranking(store, form, by, is_cut):
    text = written(report_of(store, [list(range(10, 20))]), form, by=by)
    assert ("The best 8 variants" in text, "All variants" in text) == (is_cut, not is_cut)


@pytest.mark.parametrize(("causes", "is_cut"), [(50, False), (52, True)])
def test_the_page_says_how_many_causes_of_failure_it_leaves_out(store, causes, is_cut):
    page = written(report_of(store, [[FAILED] * causes]), "html")
    assert page.count("of its jobs, such as on") == 50
    assert re.findall(r"And (\d+) more cause", page) == (["2"] if is_cut else [])


def test_switches_are_read_from_the_store_and_not_derived(store):
    experiment = store_results(store, [[10]])
    with store.writing() as connection:
        connection.execute(results.update().values(switches=9))
    report = Report(store, experiment)
    assert report.summary.cells[0].mean_switches == report.best_sequences[0].switches == 9


def test_results_find_their_instance_and_variant_when_others_are_left_out(db):
    with Store(db, create=True) as store:
        report = report_of(store, [[FAILED, PENDING, 30], [FAILED, 22, 20]])
        best = [(found.variant, found.switches) for found in report.best_sequences]
        final = {at: each.curve.deviations[-1] for at, each in report.anytime.variants.items()}
    assert best == [("a2", 26), ("a2", 16)]
    assert final == {0: 10, 1: 0}


def test_an_instance_listed_twice_has_its_best_sequence_twice(store):
    twin = Instance(SMALL.needs, SMALL.capacity, name="twin")
    report = report_of(store, [[10], [10]], instances=[SMALL, twin])
    assert [best.instance.name for best in report.best_sequences] == [SMALL.name, "twin"]
