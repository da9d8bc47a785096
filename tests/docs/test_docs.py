"""The docs' commands and examples run, and what they list is what exists."""

import re
import shlex
import subprocess
import sys

import pytest

import runner
import solvers
from storage.results import COLUMNS
from tests.lab import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+)")?\n((?s:.*?))^```', re.MULTILINE)
LOCAL_LINK = re.compile(r"\]\((?!http)([^)#]*)#?([^)]*)\)")
PLAIN_COMMANDS = re.compile(r"(tlp-exp( [\w./=-]+| '[\w*]+')+\n)+")
RUN = {"sh": ["sh", "-e", "-c"], "python": [sys.executable, "-c"]}


def blocks(page):
    """The blocks of code that have a title, which are files, and those that can be run."""
    found = BLOCK.findall(page.read_text("utf-8"))
    return [(language, title, text) for language, title, text in found if title or language in RUN]


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.name)
def test_a_pages_examples_run_in_an_empty_folder(page, lab, request):
    if page.name == "cluster.md":
        request.getfixturevalue("cluster").worker()
    if page.name == "README.md":
        (lab.folder / "examples").symlink_to(ROOT / "examples")
    for language, title, text in blocks(page):
        if title:
            lab.write(title, text)
        elif PLAIN_COMMANDS.fullmatch(text) and page.name != "README.md":  # quicker without a shell
            for line in text.splitlines():
                done = lab.run(*shlex.split(line)[1:])
        else:
            place = {"cwd": lab.folder, "env": lab.env}
            done = subprocess.run([*RUN[language], text], capture_output=True, text=True, **place)
            assert done.returncode == 0, done.stderr
    if page.name == "own-algorithm.md":
        assert all(f"\n{name} " in done.stdout for name in ("GENIUS*", "mine", "theirs"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in LOCAL_LINK.findall(page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists()
        if anchor:
            headings = re.findall("#+ (.*)", file.read_text("utf-8").replace("`", ""))
            assert anchor in [text.lower().replace(" ", "-") for text in headings]


def test_the_api_page_lists_exactly_what_is_exported():
    sections = (ROOT / "docs/api.md").read_text("utf-8").split("\n## ")[1:]
    for package, section in zip((solvers, runner), sections, strict=True):
        assert sorted(re.findall(r"^\| `(\w+)", section, re.MULTILINE)) == sorted(package.__all__)


def test_the_export_has_the_documented_columns_in_order():
    page = (ROOT / "docs/reports.md").read_text("utf-8")
    section = page.split("## Export")[1].split("\n## ")[0]
    first_cells = re.findall(r"^\| (.*?) \|", section, re.MULTILINE)
    assert tuple(re.findall(r"`(\w+)`", "".join(first_cells))) == COLUMNS
