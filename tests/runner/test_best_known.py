"""The shipped sequences, as far as they can be checked without the public files."""

import shlex

import pytest

from benchmarks import best_known
from runner.reference import shipped_rows
from solvers import Instance, solve
from solvers.formats.matrix import matrix_text
from solvers.model.generator import generate_needs
from solvers.model.instance import fingerprint

ROWS = shipped_rows("best_known.csv")


def test_a_value_below_the_published_one_has_its_sequence_and_its_command():
    lower = [row for row in ROWS if int(row["switches"]) < int(row["published_switches"])]
    assert lower
    assert [row["instance"] for row in lower if not (row["sequence"] and row["command"])] == []


def test_each_sequence_has_every_part_once():
    for row in ROWS:
        parts = sorted(map(int, row["sequence"].split()))
        assert parts in ([], list(range(1, int(row["parts"]) + 1))), row["instance"]


def test_each_value_is_between_its_bound_and_the_published_one():
    for row in ROWS:
        assert int(row["lower_bound"]) <= int(row["switches"]) <= int(row["published_switches"])


def test_each_command_solves_its_own_instance():
    for row in filter(lambda row: row["command"], ROWS):
        program, command, file, *_ = shlex.split(row["command"])
        assert (program, command) == ("tlp-exp", "solve")
        assert file.removesuffix(".txt") == row["instance"].removesuffix(".txt")


def test_copies_of_an_instance_have_one_value():
    values = {(row["fingerprint"], row["switches"]) for row in ROWS}
    assert len(values) == len({row["fingerprint"] for row in ROWS})


@pytest.fixture
def found(tmp_path):
    """A row for a run with a time limit, on an instance in the folder `tmp_path`."""
    instance = Instance(generate_needs(40, 60, 7, 20, "shipped"), 25)
    (tmp_path / "a.txt").write_text(matrix_text(instance))
    solution = solve(instance, seed=3, time_limit=0.1)
    result = {"seed": 3, "improvements": str([list(each) for each in solution.improvements])}
    return {
        "instance": "a",
        "fingerprint": fingerprint(instance),
        "switches": solution.switches,
        "sequence": " ".join(str(part + 1) for part in solution.sequence),
        "command": best_known.command_for(result, "a.txt"),
    }


def test_the_recount_finds_a_value_that_its_sequence_does_not_reach(tmp_path, found):
    too_low = found | {"switches": found["switches"] - 1}
    faults = best_known.faults(tmp_path, [found, too_low], run_commands=False)
    assert faults == [f"a: its sequence needs {found['switches']} switches"]


def test_a_command_does_at_least_as_well_as_the_run_that_it_repeats(tmp_path, found):
    ((instance, _),) = best_known.public_instances(tmp_path, [found])
    repeated = best_known.answer_to(found["command"], tmp_path)
    assert best_known.recounted(instance, repeated) <= found["switches"]
