"""The example grids of published solvers, with stand-ins of the same shapes; and `--try`."""

import os
import shutil

import pytest

from runner.definition.request import Request
from runner.dispatch.trial import choose_trial
from tests.lab import ROOT
from tests.runner.grids import ONE, program_grid

pytestmark = pytest.mark.xdist_group("published solvers")

STAND_INS = {
    "HGS-SSP/HGS_SSP": """
        echo "Starting $1/$2"
        for file in "$1/$2"*; do echo "$(sed -n 2p "$file"),0.25" >> "$3"; done
    """,
    "PTAPI/example/mainSSP": 'echo 41; echo "Best sol value:$(sed -n 2p "$1") PTL index:3"',
    "bin/java": """
        grep -qx "$6" "$4" && echo "$4;$6;$8;10;10;4;[];1234.0;$(sed -n 's/^m=//p' "$4");87"
    """,
}
MIXED = """
    [[algorithms]]
    name = "boastful"
    command = ["echo", "0 switches with 1 2 3 4 5\\n", "{instance}"]
    switches_pattern = '^(.) switches'
    pattern = 'with (.*)'

    [[algorithms]]
    name = "terse"
    command = ["echo", "6 switches", "{instance}"]
    switches_pattern = '^(.) switches'
"""


@pytest.mark.parametrize(
    ("example", "switches"), [("hgs-ssp", 10), ("ptapi", 10), ("js-tsp", 10 - 4)]
)
def test_an_example_reads_its_programs_count(lab, monkeypatch, example, switches):
    """Each stand-in gives the number of tools as its count."""
    for name, script in STAND_INS.items():
        lab.write(name, f"#!/bin/sh\n{script}").chmod(0o755)
    monkeypatch.setenv("PATH", str(lab.folder / "bin"), prepend=os.pathsep)
    grid = shutil.copy(ROOT / f"examples/{example}.toml", lab.folder)
    trial = choose_trial(Request(grid, {}))
    outcome = trial.algorithm.run(trial.instance, trial.variant, trial.seed)
    assert (outcome.sequence, outcome.reported_switches) == (None, switches)


@pytest.fixture(scope="module")
def launched(new_lab, postgres):
    lab = new_lab()
    lab.env["TLP_DB"] = postgres.new_database()
    said = lab.run("launch", "--grid", lab.write("grid.toml", ONE + MIXED), "--workers", 1).stderr
    return lab, said


def test_a_count_alone_is_stored_without_a_sequence(launched):
    _, row = launched[0].rows()
    stored = [row[key] for key in ("switches", "setups", "sequence", "optimal", "status")]
    assert stored == [6, 9, None, False, "done"]


def test_only_a_count_that_disagrees_is_kept_beside_the_recount(launched):
    lab, _ = launched
    assert lab.column("reported_switches") == [0, None]
    assert lab.column("switches")[0] > 0


def test_the_launch_and_the_report_say_that_a_count_disagrees(launched):
    lab, said = launched
    caveat = "In 1 result of boastful, the program's own count disagrees"
    assert caveat in said
    assert caveat in " ".join(lab.run("report").stdout.split())


def test_a_trial_shows_the_output_and_the_result_and_stores_nothing(lab):
    grid = program_grid(lab, "echo thinking >&2; echo order: 5 4 3 2 1", repeats=3)
    done = lab.run("launch", "--grid", grid, "--try")
    assert done.stderr.count("$ sh run.sh ") == 1
    assert {"thinking", "order: 5 4 3 2 1"} <= set(done.stderr.splitlines())
    assert "Sequence: 5 4 3 2 1" in done.stdout
    assert sorted(os.listdir(lab.folder)) == ["grid.toml", "run.sh"]


def test_a_trial_fails_at_its_timeout_and_leaves_no_process(lab):
    grid = program_grid(lab, "sleep 1000 & sleep 1000")
    done = lab.run("launch", "--grid", grid, "--try", "--timeout", 0.3, code=1)
    assert "The job failed: timeout" in done.stderr
    assert lab.survivors() == []
