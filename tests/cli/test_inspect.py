"""`inspect`, and what `solve` and `verify` say of a reading."""

import json

import pytest
from typer.testing import CliRunner

from cli.app import app

SHOP = 'Part,Tools\nLid,"Mill, Tap"\nHub,"Drill, Mill, Saw"\nCap,Tap\n'
NUMBERED = "3 4 2\n1 1 0\n0 1 0\n0 1 0\n0 0 1\n"  # part 2 needs three tools
TWO_PROBLEMS = "n=1\nm=1\nc=1\nproblem 1:\n1\nproblem 2:\n0\n"


@pytest.fixture
def run(tmp_path):
    def run(command, content, *arguments):
        (tmp_path / "shop").write_text(content)
        words = [command, str(tmp_path / "shop"), *map(str, arguments)]
        return CliRunner().invoke(app, words, catch_exceptions=False)

    return run


def sizes(found):
    return found["parts"], found["tools"], found["capacity"]


def test_inspect_needs_no_capacity(run):
    found = json.loads(run("inspect", SHOP, "--json").stdout)
    assert (*sizes(found), found["least_capacity"]) == (3, 4, None, 3)


def test_inspect_shows_the_first_parts_with_their_tools(run):
    assert ' 2. Hub: "Drill", "Mill", "Saw"\n' in run("inspect", SHOP).stdout


def test_inspect_writes_a_small_stop_cost_without_an_exponent(run):
    assert "stop cost 0.00001\n" in run("inspect", SHOP, "--stop-cost", "0.00001").stdout


def test_inspect_lists_oversized_parts_without_failing(run):
    printed = run("inspect", SHOP, "--capacity", 2).stdout
    assert "--capacity 3 would do" in printed
    assert 'line 3: part "Hub" needs 3 tools' in printed


def test_inspect_gives_the_sizes_that_verify_gives(run):
    options = "--capacity", 2, "--skip-oversized", "--json"
    inspected = json.loads(run("inspect", SHOP, *options).stdout)
    verified = json.loads(run("verify", SHOP, *options, "--sequence", "Cap, Lid").stdout)
    assert sizes(inspected) == sizes(verified) == (2, 2, 2)
    assert inspected["skipped_parts"] == verified["skipped_parts"] == ["Hub"]


def test_inspect_shows_every_problem_of_a_file(run):
    found = json.loads(run("inspect", TWO_PROBLEMS, "--json").stdout)
    assert [each["problem"] for each in found["instances"]] == ["1", "2"]


def test_inspect_keeps_control_characters_from_the_terminal(run):
    printed = run("inspect", "Part,Tool\nLid\x1b[2J,Tap\n").stdout
    assert "Lid\ufffd[2J" in printed
    assert "\x1b" not in printed


@pytest.mark.parametrize("sequence", ["2 1", "3 1"])
def test_positions_count_the_parts_that_are_kept_and_names_stay(run, sequence):
    verified = run("verify", NUMBERED, "--skip-oversized", "--json", "--sequence", sequence)
    facts = json.loads(verified.stdout)
    assert facts["sequence"] == [2, 1]
    assert [step["part"] for step in facts["plan"]] == ["3", "1"]
    assert ("positions among the 2 parts kept" in verified.stderr) == (sequence == "2 1")
