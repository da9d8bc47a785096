"""Headings that span columns, summary rows, and tables that are too wide."""

from dataclasses import replace

from runner.reporting.html import notebook_html, templates
from runner.reporting.latex import as_latex
from runner.reporting.markdown import as_markdown
from runner.reporting.splitting import split
from runner.reporting.tables import ColumnGroup, Table, plain
from runner.reporting.text import as_text
from tests.stored import report_of, variant, written

TABLE = Table(
    "T",
    ["Name", "n", "a", "b", "a", "b"],
    [plain("x", 5, 1, 2, 3, 4), plain("Mean", "", 1, 2, 3, 4)],
    groups=[ColumnGroup("By hand", 2), ColumnGroup("<b>", 2)],
    summary_rows=1,
)


def test_text_has_a_rule_under_each_group_and_above_the_summary():
    assert as_text([TABLE]).splitlines() == [
        "T",
        "            By hand     <b>",
        "           ---------   -----",
        "Name   n       a   b   a   b",
        "----------------------------",
        "x      5       1   2   3   4",
        "----------------------------",
        "Mean           1   2   3   4",
    ]


def test_text_splits_between_groups_to_fit_the_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "16")
    text = as_text([TABLE])
    assert text.count("Name") == 2
    assert max(map(len, text.splitlines())) <= 16


def test_each_piece_has_the_leading_columns_and_whole_groups():
    first, second = split(TABLE, 3)
    assert [entry.text for entry in second.rows[0]] == ["x", "5", "3", "4"]
    assert [*first.groups, *second.groups] == TABLE.groups


def test_markdown_names_the_group_in_each_heading():
    lines = as_markdown([TABLE]).splitlines()
    assert lines[2] == r"| Name | n | By hand a | By hand b | \<b\> a | \<b\> b |"
    assert lines[-1].startswith("| *Mean* |  | *1* |")


def test_html_spans_the_columns_and_keeps_the_summary_out_of_the_sorted_rows():
    page = templates().get_template("macros.html").module.table(TABLE)
    assert '<th scope="colgroup" colspan="2">&lt;b&gt;</th>' in page
    assert "Mean" in page.partition("<tfoot>")[2]
    assert ">&lt;b&gt;</th>" in notebook_html([TABLE])


def test_latex_has_a_rule_under_each_group_and_above_the_summary():
    latex = as_latex([TABLE])
    assert r" &  & \multicolumn{2}{c}{By hand} & " in latex
    assert r"\cmidrule(lr){3-4}\cmidrule(l){5-6}" in latex
    assert "\\midrule\nMean" in latex


def test_latex_gives_each_table_a_label_of_its_own():
    latex = as_latex([TABLE, replace(TABLE, title="t}")], name="my %run")
    assert r"\label{tab:my-run:t}" in latex
    assert r"\label{tab:my-run:t:2}" in latex


def test_the_table_by_type_keeps_a_name_on_one_line(store):
    report = report_of(store, [[10]], variants=[variant("By hand")])
    assert "By hand" in written(report, "table", by="type").partition("Switches (best")[2]
