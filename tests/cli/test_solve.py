"""`solve` and `verify`."""

import csv
import json

import pytest

from cli.sequence_text import read_sequence
from solvers import InputError, Instance, read_instance, solve
from tests.lab import ROOT, Lab

WEEK = ROOT / "examples/week12.csv", "--capacity", 3
TWO_PROBLEMS = "n=1\nm=1\nc=1\nproblem 1:\n1\nproblem 2:\n0\n"
AWKWARD_NAMES = "Part,Tool\n=1+1,$\\frac{$\n[red]x\x1b[2J,@cmd\n工具,@cmd\n"
SHARED_KEYS = [
    "instance",
    "parts",
    "tools",
    "capacity",
    "switches",
    "setups",
    "stops",
    "cost",
    "sequence",
    "file_order_switches",
    "file_order_stops",
    "best_known_switches",
    "best_known_source",
    "plan",
]
SEARCH_KEYS = ["algorithm", "optimal", "lower_bound", "evaluations", "cpu_seconds", "wall_seconds"]
SHOP = Instance.from_names({"Pump lid": ["Tap"], "Hub": ["Mill"], "Cap": ["Tap"]}, 1, name="shop")


@pytest.fixture(scope="module")
def solving_lab(tmp_path_factory):
    return Lab(tmp_path_factory.mktemp("solving"))


@pytest.fixture(scope="module")
def solved(solving_lab):
    return json.loads(solving_lab.run("solve", *WEEK, "--json").stdout)


def test_solve_prints_the_documented_keys(solved):
    assert list(solved) == SHARED_KEYS + SEARCH_KEYS


def test_solve_gives_the_instances_sizes(solved):
    assert (solved["parts"], solved["tools"], solved["capacity"]) == (6, 8, 3)


def test_solve_runs_tempering_and_proves_a_small_optimum(solved):
    assert (solved["algorithm"], solved["optimal"]) == ("tempering", True)
    assert (solved["switches"], solved["setups"]) == (6, 9)
    assert (solved["cost"], solved["lower_bound"]) == (6, 6)


@pytest.mark.usefixtures("solved")
def test_solve_leaves_no_store_behind(solving_lab):
    assert list(solving_lab.folder.iterdir()) == []


def test_verify_says_of_a_sequence_what_solve_said(lab, solved):
    sequence = " ".join(map(str, solved["sequence"]))
    verified = json.loads(lab.run("verify", *WEEK, "--sequence", sequence, "--json").stdout)
    assert verified == {key: solved[key] for key in SHARED_KEYS}


def test_problem_chooses_among_a_files_instances(lab):
    lab.write("two", TWO_PROBLEMS)
    printed = lab.run("verify", "two", "--problem", 2, "--sequence", 1).stdout
    assert printed.startswith("two#2: 1 part, 1 tool, capacity 1\n")
    assert "0 setups" in printed


def test_names_stay_text_in_the_terminal(lab):
    lab.write("shop.csv", AWKWARD_NAMES)
    assert "[red]x\ufffd[2J" in lab.run("solve", "shop.csv", "--capacity", 1).stdout


def test_names_stay_text_in_the_saved_plan(lab):
    lab.write("shop.csv", AWKWARD_NAMES)
    lab.run("solve", "shop.csv", "--capacity", 1, "--plan", "plan.csv")
    rows = list(csv.reader((lab.folder / "plan.csv").read_text("utf-8-sig").splitlines()))
    assert rows[0] == ["step", "part", "take_out", "put_in", "magazine"]
    assert rows[1] == ["1", "'=1+1", "", "$\\frac{$", "$\\frac{$"]
    assert rows[2][2:] == ["$\\frac{$", "'@cmd", "'@cmd"]


@pytest.mark.parametrize(
    ("picture", "start"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_magazine_is_drawn_whatever_the_names(lab, picture, start):
    lab.write("shop.csv", AWKWARD_NAMES)
    assert lab.run("solve", "shop.csv", "--capacity", 1, "--plot", picture).stderr == ""
    assert (lab.folder / picture).read_bytes().startswith(start)


@pytest.mark.parametrize("text", ["3 1 2", "3,1,2,", "[3, 1, 2]", "Cap, Pump  lid,Hub"])
def test_a_sequence_is_typed_as_positions_or_as_names(text):
    assert read_sequence(SHOP, text) == (2, 0, 1)


@pytest.mark.parametrize(
    ("text", "sequence"), [("1, 3, 2", (2, 1, 0)), ("1 3 2", (0, 2, 1)), ("[1, 3, 2]", (0, 2, 1))]
)
def test_numbers_that_fit_both_ways_are_names_only_with_commas(capsys, text, sequence):
    instance = Instance.from_names({"2": ["a"], "3": ["b"], "1": ["a"]}, 1)
    assert read_sequence(instance, text) == sequence
    assert "the numbers are read as" in capsys.readouterr().err


def test_numbers_that_fit_only_as_names_are_names():
    instance = Instance.from_names({"10": ["a"], "20": ["b"]}, 1)
    assert read_sequence(instance, "20 10") == (1, 0)


@pytest.mark.parametrize(
    ("text", "message"), [("2 2", "repeated: 2; missing: 1, 3"), ("Pump ld", 'mean "Pump lid"')]
)
def test_a_fault_in_a_sequence_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read_sequence(SHOP, text)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["verify", *WEEK, "--sequence", "1 2 2"], "repeated: 2; missing: 3, 4, 5, 6"),
        (["solve", "two", "--problem", 1, "--plan", "absent/plan.csv"], "no folder absent"),
        (["solve", *WEEK, "--plot", "plan.bmp"], "png, svg, pdf"),
        (["solve", "absent.csv"], "No such file"),
        (["solve", "two"], "choose with --problem: 1, 2"),
        (["report"], "there is no store"),
    ],
)
def test_bad_input_is_named(lab, arguments, message):
    lab.write("two", TWO_PROBLEMS)
    assert message in lab.run(*arguments, code=2).stderr


def test_the_plan_never_overwrites_the_instance(lab):
    file = lab.write("shop.csv", "Part,Tool\nLid,Tap\n")
    refused = lab.run("solve", file, "--capacity", 1, "--plan", "shop.csv", code=2)
    assert "the instance itself" in refused.stderr
    assert file.read_text() == "Part,Tool\nLid,Tap\n"


def test_an_exception_in_a_users_algorithm_is_named_with_its_line(lab):
    lab.write("broken.py", "def solve(*_):\n    1 / 0\n")
    failed = lab.run("solve", *WEEK, "--algorithm", "broken.py", code=1)
    assert "broken.py, line 2: ZeroDivisionError" in failed.stderr


def test_threads_are_refused_for_an_algorithm_that_has_none(lab):
    refused = lab.run("solve", *WEEK, "--algorithm", "fi2", "--threads", 2, code=2)
    assert 'fi2: unknown parameter "threads"' in refused.stderr


def test_threads_reach_the_search(lab):
    lab.run("generate", "--output", "set")
    file = lab.folder / "set/n40-m60-t7to20-c20-01.txt"
    printed = lab.run("solve", file, "--parameter", "evaluations=9000", "--threads", 3, "--json")
    expected = solve(read_instance(file), evaluations=9000, threads=3)
    assert json.loads(printed.stdout)["evaluations"] == expected.evaluations
