"""`solve` and `verify`."""

import csv
import json
import signal

import psutil
import pytest

from cli import plan
from runner.reference import BestKnown
from solvers.formats.matrix import matrix_text
from solvers.model.instance import fingerprint
from tests.lab import ROOT
from tests.samples import SMALL, random_instance
from tests.services import wait_for

WEEK = ROOT / "examples/week12.csv", "--capacity", 3


def test_solve_and_verify_agree_and_need_no_store(lab):
    found = json.loads(lab.run("solve", *WEEK, "--json").stdout)
    assert [found[key] for key in ("parts", "tools", "capacity", "switches", "setups", "optimal")] == [
        6,
        8,
        3,
        6,
        9,
        True,
    ]
    for sequence in (" ".join(map(str, found["sequence"])), ", ".join(step["part"] for step in found["plan"])):
        assert json.loads(lab.run("verify", *WEEK, "--sequence", sequence, "--json").stdout)["setups"] == 9
    assert list(lab.folder.iterdir()) == []


@pytest.mark.parametrize(("extension", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_the_plan_and_its_picture_keep_names_as_text(lab, extension, start):
    lab.write("shop.csv", "Part,Tool\n=1+1,$\\frac{$\n[red]x\x1b[2J,@cmd\n工具,@cmd\n")
    done = lab.run("solve", "shop.csv", "--capacity", 1, "--plan", "plan.csv", "--plot", f"plan.{extension}")
    assert "[red]x\ufffd[2J" in done.stdout
    assert done.stderr == ""
    rows = list(csv.DictReader((lab.folder / "plan.csv").read_text("utf-8-sig").splitlines()))
    assert (rows[0]["part"], rows[1]["put_in"], rows[1]["take_out"]) == ("'=1+1", "'@cmd", "$\\frac{$")
    assert (lab.folder / f"plan.{extension}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["verify", *WEEK, "--sequence", "1 2 2"], "repeated: 2; missing: 3, 4, 5, 6"),
        (["verify", *WEEK, "--sequence", "Pump bdy"], 'did you mean "Pump body"'),
        (["solve", *WEEK, "--plan", WEEK[0]], "the instance itself"),
        (["solve", *WEEK, "--plot", "plan.bmp"], "png, svg, pdf"),
        (["solve", "absent.csv"], "No such file"),
        (["solve", "two"], "choose with --problem: 1, 2"),
        (["solve", "two", "--problem", "2", "--algorithm", "broken.py"], "ZeroDivisionError"),
        (["report"], "there is no store"),
    ],
)
def test_bad_input(lab, arguments, message):
    lab.write("two", "n=1\nm=1\nc=1\nproblem 1:\n1\nproblem 2:\n0\n")
    lab.write("broken.py", "def solve(*_):\n    1 / 0\n")
    assert message in lab.run(*arguments, code=1 if "broken.py" in arguments else 2).stderr


def test_ctrl_c_reaches_a_compiled_search(lab):
    process = lab.start(
        "solve", lab.write("large.txt", matrix_text(random_instance(900, 90, 20))), "--algorithm", "nn*"
    )
    wait_for(lambda: psutil.Process(process.pid).cpu_times().user > 3)
    process.send_signal(signal.SIGINT)
    assert process.wait(20) == 130


def test_a_result_below_the_best_known_is_pointed_out(monkeypatch):
    monkeypatch.setattr(plan, "best_known", lambda: {fingerprint(SMALL): BestKnown(3, "a paper")})
    assert "below the best known. Its sequence: 4 1 2 3" in plan.as_page(SMALL, plan.facts(SMALL, [3, 0, 1, 2]))


def test_parts_named_by_numbers_verify_as_solve_prints_them(lab):
    shop = lab.write("shop.csv", "Part,Tool\n2,a\n3,b\n1,a\n"), "--capacity", 1, "--json"
    for sequence, switches in (("2, 1, 3,", 1), ("2 1 3", 1), ("1, 3, 2", 2), ("1 3 2", 1)):
        assert json.loads(lab.run("verify", *shop, "--sequence", sequence).stdout)["switches"] == switches
