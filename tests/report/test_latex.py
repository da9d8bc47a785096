"""LaTeX that is fit to paste."""

import re
import subprocess

import pytest

from cli.commands.reporting import compare, report
from runner.reporting.latex import as_latex
from runner.reporting.tables import ColumnGroup, Entry, Table, plain
from solvers.errors import InputError
from tests.lab import needs
from tests.stored import store_results

ARTICLE = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}%s\end{document}"


def compiled(folder, *tables):
    """The log, and each word with the position of its left side."""
    (folder / "paper.tex").write_text(ARTICLE % as_latex(tables, bare=True))
    command = [needs("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "paper"]
    log = subprocess.check_output(command, cwd=folder, text=True)
    boxes = subprocess.check_output([needs("pdftotext"), "-bbox", "paper.pdf", "-"], cwd=folder)
    words = re.findall(r'<word xMin="([0-9.]+)".*>(.*)</word>', boxes.decode())
    return log, [(text, float(left)) for left, text in words]


@pytest.mark.parametrize("name", ["row", "a_very/long_folder/" * 4 + " row"])
def test_a_long_and_wide_table_fits_the_page_and_loses_no_cell(tmp_path, name):
    rows = [plain(name, 40, 60, 100, 1000, *[f"{row}.25"] * 21) for row in range(100, 160)]
    groups = [ColumnGroup(heading, 7) for heading in ("A", "B & b", "Very long " * 9)]
    header = ["Name", *"nmck", *["To best"] * 21]
    log, words = compiled(tmp_path, Table("T", header, rows, groups=groups, summary_rows=1))
    assert "Overfull" not in log
    cells = [text for text, _ in words if text.endswith(".25")]
    assert sorted(cells) == [f"{row}.25" for row in range(100, 160) for _ in range(21)]


def test_decimal_points_stand_in_line(tmp_path):
    entries = [Entry("7"), Entry("7.5"), Entry("7*"), Entry("7.125", best=True), Entry("7.00")]
    _, words = compiled(tmp_path, Table("T", ["a", "b"], [[Entry("x"), each] for each in entries]))
    lefts = [left for text, left in words if text.startswith("7")]
    assert lefts == pytest.approx([lefts[0]] * len(entries), abs=0.7)


@pytest.mark.parametrize(("rows", "packages"), [(5, "booktabs"), (50, "booktabs,longtable")])
def test_a_table_names_the_packages_that_it_needs(rows, packages):
    latex = as_latex([Table("T", ["a"], [plain(1)] * rows)], bare=True)
    assert latex.startswith(rf"% Needs \usepackage{{{packages}}}")


def test_bare_output_has_only_tables(store, capsys):
    store_results(store, [[9, 8]])
    report(bare=True, db=store.name)
    compare("test", "test", bare=True, db=store.name)
    outside = re.sub(
        r"(?s)\\begin{table}.*?\\end{table}|% Needs[^\n]*", "T", capsys.readouterr().out
    )
    assert set(outside.split()) == {"T"}


def test_bare_is_refused_for_another_format(store):
    with pytest.raises(InputError, match="--bare is for LaTeX"):
        report(form="csv", bare=True, db=store.name)
