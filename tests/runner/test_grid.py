"""Grid files and the options that override them."""

import pytest

from runner.definition.grid import resolve
from runner.definition.request import Request
from solvers import InputError

QUICK = "instances = { grid = 'quick' }\n"


def definition(lab, text, **options):
    return resolve(Request(lab.write("grids/mine.toml", text), options)).definition


def test_paths_start_at_the_grid_and_a_saved_file_reads_alike(lab):
    lab.write("data/shop.csv", "Part,Tool\nLid,Mill\n")
    text = "algorithms = 'FI*'\ninstances = { path = '../data', capacity = 3 }\n"
    found = definition(lab, text)
    assert ([i.name for i in found.instances], len(found.variants), found.name) == (["shop.csv"], 5, "mine")
    (lab.folder / "grids/mine.toml").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert resolve(Request(lab.folder / "grids/mine.toml", {})).definition == found


def test_theta_multiplies_only_d4_and_defaults_are_one_variant(lab):
    found = definition(
        lab, QUICK + "algorithms = ['geni', { name = 'geni', parameters = { p = 6, theta = [0.25, 1] } }]"
    )
    assert len(found.variants) == 6


def test_options_override_the_grid(lab):
    text = (
        QUICK + "algorithms = ['fi1', { name = 'geni', distances = 'd1', time_limit = 9, parameters = { p = [2, 3] } }]"
    )
    found = definition(lab, text, algorithms=["GENI", "nn*"], distances=["D2"], time_limit=1, seed=4, repeats=2)
    expected = [("geni", "d2", '{"p": 2}', 1), ("geni", "d2", '{"p": 3}', 1), ("nn-star", None, "{}", 1)]
    assert [(v.algorithm, v.distance, v.parameters, v.time_limit) for v in found.variants] == expected
    assert found.seeds == range(4, 6)
    assert found.name.startswith("mine-")


def test_adding_a_value_to_a_sweep_runs_only_the_new_jobs(lab):
    sweep = QUICK + "algorithms = { name = 'geni', distances = 'd2', parameters = { p = %s } }"
    lab.run("launch", "--grid", lab.write("sweep.toml", sweep % [2, 4]))
    before = lab.rows()
    lab.write("sweep.toml", sweep % [3, 4, 2])
    assert "24 already done, 12 to run" in lab.run("launch", "--grid", "sweep.toml", "--dry-run").stdout
    assert "12 of 36 jobs to run" in lab.run("launch", "--grid", "sweep.toml").stderr
    assert all(row in lab.rows() for row in before)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("repeat = 3", 'unknown key "repeat"; did you mean "repeats"'),
        ("repeats = 0", "repeats: must be a whole number from 1"),
        ("repeats = '3'", "repeats: must be a whole number .*, not '3'"),
        ("algorithms = { name = 'geni', distnces = 'd1' }", 'algorithms 1: .*did you mean "distances"'),
        ("algorithms = { name = 'geni', p = 3 }", "write parameters = "),
        ("algorithms = { name = 'geni', parameters = { p = [] } }", "parameters, p: .*at least 1"),
        ("algorithms = { name = 'geni', parameters = { thetta = 1 } }", 'did you mean "theta"'),
        ("algorithms = { name = '2opt-star', parameters = { move = 'revers' } }", 'did you mean "reverse"'),
        ("algorithms = 'geni'\ndistances = ['d6']", 'unknown distance "d6"'),
        ("algorithms = { name = 'x', command = ['a', '{instance}'] }", 'needs "pattern"'),
        ("algorithms = { name = 'x', command = ['a', '{instance}', '{sed}'], pattern = '.' }", 'did you mean "seed"'),
        ("algorithms = { name = 'geni', command = ['a', '{instance}'], pattern = '.' }", "built-in"),
        ("algorithms = 'absent.py:solve'", "No such file"),
        (
            f"algorithms = {{ name = 'geni', parameters = {{ p = {[2] * 200}, theta = {[0] * 200} }} }}",
            "10,000 variants",
        ),
        ("algorithms = [", "mine.toml: Invalid"),
        ("", "names no algorithms"),
    ],
    ids=lambda text: text[:40],
)
def test_a_fault_in_a_grid_is_named(lab, text, message):
    with pytest.raises(InputError, match=message):
        definition(lab, QUICK + text)
