"""Reports in every format, on an experiment with awkward names."""

import csv
import io
import json
import re
import subprocess

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from tests.lab import Lab, needs

pytestmark = pytest.mark.xdist_group("report")  # so that the experiment runs once

NAMES = ["<b>x</b>", "50%_a&b", "[red]", "=1+1", "$\\alpha|{é}~^#$ Ж"]
EXPERIMENT = "</title><script>alert(1)</script>"


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("report"))
    lab.write("mine.py", "def solve(instance, rng, *_):\n    return rng.permutation(instance.parts)\n")
    entries = [f"{{ name = '{name}', function = 'mine.py' }}" for name in NAMES]
    entries += ["'fi2'", "'nn-star'", "{ name = 'tempering', parameters = { evaluations = [500, 5000] } }"]
    lab.write("grid.toml", f"repeats = 2\ninstances = {{ grid = 'quick' }}\nalgorithms = [{', '.join(entries)}]")
    lab.run("launch", "--grid", "grid.toml", "--name", "other", "--seed", 1)
    lab.run("launch", "--grid", "grid.toml", "--name", EXPERIMENT)
    yield lab
    lab.close()


def test_cells_equal_a_recomputation_from_the_export(done):
    rows = pd.read_json(io.StringIO(done.run("export", "--format", "json").stdout), precise_float=True)
    rows["distance"] = rows["distance"].fillna("")
    rows["deviation"] = 100 * (rows["setups"] / rows.groupby("instance")["setups"].transform("min") - 1)
    for by, keys in (("distance", []), ("type", ["parts", "tools", "capacity"])):
        keys = ["algorithm", "distance", "parameters", *keys]
        cells = json.loads(done.run("report", "--format", "json", "--by", by).stdout)["cells"]
        assert len(cells) == rows.groupby(keys).ngroups
        for cell in cells:
            group = rows.groupby(keys).get_group(tuple(cell[key] or "" for key in keys))
            runs = group.groupby("instance")["switches"]
            expected = [
                group["deviation"].mean(),
                group["cpu_seconds"].mean(),
                runs.min().mean(),
                runs.std().mean(),
                len(runs),
            ]
            figures = ("deviation_percent", "mean_seconds", "best_switches", "spread_switches", "instances")
            assert [cell[figure] for figure in figures] == pytest.approx(expected)


def test_the_page_in_a_browser(done):
    browser_path = needs("chromium", "chromium-browser", "google-chrome")
    done.run("report", "--output", "report.html")
    url, events = (done.folder / "report.html").as_uri(), []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser_path).new_context(offline=True).new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: events.append(what))
        page.on("request", lambda request: events.append(request.url))
        page.goto(url)
        assert page.inner_text("h1") == EXPERIMENT
        assert page.locator("b").count() == 0
        assert page.locator("svg").count() == 4
        assert set(NAMES) <= set(page.locator("td").all_inner_texts()) & set(
            page.locator("svg text").all_text_contents()
        )
        table = page.locator("table", has=page.get_by_text("All variants"))
        for descending in (False, True):
            table.get_by_role("button", name="Switches").click()
            values = [float(text) for text in table.locator("td:nth-child(4)").all_inner_texts()]
            assert values == sorted(values, reverse=descending)
        assert values[0] > values[-1]
    assert events == [url]


def test_the_latex_compiles_alone_and_when_included(done):
    pdflatex, pdftotext = needs("pdflatex"), needs("pdftotext")
    done.run("report", "--paper", "--output", "alone.tex")
    done.run("report", "--by", "type", "--output", "types.tex")
    done.run("compare", "other", EXPERIMENT, "--output", "compared.tex")
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    done.write("paper.tex", preamble + r"\input{types}\input{compared} The end.\end{document}")
    for name in ("alone", "paper"):
        subprocess.run([pdflatex, "-halt-on-error", "-interaction=nonstopmode", name], cwd=done.folder, check=True)
        text = subprocess.check_output([pdftotext, f"{name}.pdf", "-"], cwd=done.folder, encoding="utf-8")
        assert all(shown in text for shown in ("<b>x</b>", "a&b", "[red]", "=1+1"))
    assert "The end." in text
    assert r"\textbf{" in (done.folder / "alone.tex").read_text()


def test_names_stay_text_in_the_other_formats(done):
    assert all(name in done.run("report", env={"LC_ALL": "C"}).stdout for name in NAMES[:4])
    markdown = done.run("report", "--format", "markdown").stdout
    assert all(f"| {name} |" in re.sub(r"\\(.)", r"\1", markdown) for name in NAMES)
    assert not re.search(r"(?<!\\)(<b|\[red|_a)", markdown)
    for command in (["export"], ["report", "--format", "csv"]):
        names = {row["algorithm"] for row in csv.DictReader(done.run(*command).stdout.splitlines())}
        assert "'=1+1" in names
        assert "=1+1" not in names


def test_every_figure_can_be_saved(done):
    figures = {
        "heatmap": "png",
        "tradeoff": "pdf",
        "profile": "svg",
        "ranks": "png",
        "types": "pdf",
        "convergence": "svg",
    }
    for figure, extension in figures.items():
        done.run("report", "--figure", figure, "--output", f"{figure}.{extension}")
        assert extension in (done.folder / f"{figure}.{extension}").read_bytes()[:200].decode("latin-1").lower()


def test_compare_pairs_the_same_variants(done):
    found = json.loads(done.run("compare", "other", EXPERIMENT, "--format", "json").stdout)
    assert found["overall"]["pairs"] == 12 * 13
    assert [match["ties"] for match in found["variants"] if match["variant"].startswith("FI2")] == [12] * 5


def test_refusals_leave_files_alone(done):
    assert "is a database" in done.run("export", "--format", "csv", "--output", "tlp-results.db", code=2).stderr
    assert "best-known value" in done.run("report", "--reference", "best-known", code=2).stderr
    assert 'did you mean "other"' in done.run("report", "othr", code=2).stderr
    assert len(done.rows()) == 12 * 13 * 2
