"""Grid files and the options that override them."""

from itertools import product
from operator import attrgetter

import pytest

from runner.definition.grid import resolve
from runner.definition.request import Request
from solvers import InputError
from storage.definition import Limits
from tests.runner.grids import ONE

QUICK = "instances = { grid = 'quick' }\n"
FI1 = "algorithms = 'fi1'\n"
PROGRAM = "command = ['sh', '{instance}'], pattern = '.'"


def definition(lab, text, **options):
    return resolve(Request(lab.write("grids/mine.toml", text), options)).definition


def test_paths_start_at_the_grid(lab):
    lab.write("data/shop.csv", "Part,Tool\nLid,Mill\n")
    found = definition(lab, FI1 + "instances = { path = '../data', capacity = 3 }")
    assert [instance.name for instance in found.instances] == ["shop.csv"]


def test_a_grid_as_windows_saves_it_reads_alike(lab):
    plain = definition(lab, QUICK + FI1)
    file = lab.folder / "grids/mine.toml"
    file.write_bytes((QUICK + FI1).replace("\n", "\r\n").encode("utf-16"))
    assert resolve(Request(file, {})).definition == plain


def test_by_default_a_grid_has_all_distances_one_seed_and_no_limits(lab):
    found = definition(lab, QUICK + "algorithms = 'FI*'")
    assert [variant.distance for variant in found.variants] == ["d1", "d2", "d3", "d4", "d5"]
    assert {variant.time_limit for variant in found.variants} == {None}
    assert found.seeds == range(1)
    assert found.limits == Limits(timeout=None, memory_limit=None)


@pytest.mark.parametrize(
    ("text", "options", "name"),
    [
        ("", {}, "mine"),
        ("name = 'ours'", {}, "ours"),
        ("name = 'ours'", {"name": "trial"}, "trial"),
    ],
)
def test_the_name_is_the_options_else_the_grids_else_the_files(lab, text, options, name):
    assert definition(lab, QUICK + FI1 + text, **options).name == name


def test_every_combination_of_an_entrys_lists_runs(lab):
    entry = """
        [[algorithms]]
        name = "geni"
        distances = ["d1", "d2"]
        time_limit = [1, 2]
        parameters = { p = [3, 4] }
    """
    variants = definition(lab, QUICK + entry).variants
    found = [(variant.distance, variant.time_limit, variant.arguments["p"]) for variant in variants]
    assert found == list(product(["d1", "d2"], [1, 2], [3, 4]))


def test_theta_multiplies_only_d4_and_defaults_are_one_variant(lab):
    sweep = "{ name = 'geni', parameters = { p = 6, theta = [0.25, 1] } }"
    found = definition(lab, QUICK + f"algorithms = ['geni', {sweep}]")
    assert len(found.variants) == 6


def test_options_override_the_grid_and_keep_an_algorithms_parameters(lab):
    geni = "{ name = 'geni', distances = 'd1', time_limit = 9, parameters = { p = [2, 3] } }"
    options = {"algorithms": ["GENI", "nn*"], "distances": ["D2"], "time_limit": 1}
    found = definition(lab, QUICK + f"algorithms = ['fi1', {geni}]", **options)
    settings = attrgetter("algorithm", "distance", "arguments", "time_limit")
    assert list(map(settings, found.variants)) == [
        ("geni", "d2", {"p": 2}, 1),
        ("geni", "d2", {"p": 3}, 1),
        ("nn-star", None, {}, 1),
    ]


def test_the_seed_option_changes_the_seeds_and_not_the_instances(lab):
    found = definition(lab, QUICK + FI1, seed=4, repeats=2)
    assert found.seeds == range(4, 6)
    assert found.instances == definition(lab, QUICK + FI1).instances


def test_an_entrys_seed_draws_other_instances(lab):
    seeded = ONE.replace("}", ", seed = 1 }")
    (first,), (second,) = (definition(lab, text + FI1).instances for text in (ONE, seeded))
    assert first.needs != second.needs


def test_the_quick_grid_has_twelve_of_the_full_grids_instances():
    quick, full = (resolve(Request(grid, {})).definition for grid in ("quick", "full"))
    assert len(quick.instances) == 12
    assert set(quick.instances) < set(full.instances)


def test_a_grid_past_the_limit_on_instances_is_refused(lab):
    with pytest.raises(InputError, match="100,001 instances is past the limit of 100,000"):
        definition(lab, ONE.replace("}", ", count = 100_001 }") + "algorithms = 'nn-star'")


@pytest.mark.parametrize("kind", ["function = 'mine.py'", PROGRAM], ids=["function", "program"])
@pytest.mark.parametrize("watch", ["tables/a.dat", "tables", "tables/*.dat", "**/a.dat"])
def test_a_revision_covers_the_files_that_the_grid_watches(lab, kind, watch):
    def revision():
        entry = f"algorithms = {{ name = 'mine', {kind}, watch = '{watch}' }}"
        return definition(lab, ONE + entry).variants[0].revision

    lab.write("grids/mine.py", "solve = None")
    lab.write("grids/tables/a.dat", "1")
    first = revision()
    lab.write("grids/unwatched.dat", "1")
    assert revision() == first
    lab.write("grids/tables/a.dat", "22")
    assert revision() != first


def test_adding_a_value_to_a_sweep_runs_only_the_new_jobs(lab):
    sweep = QUICK + "algorithms = { name = 'geni', distances = 'd2', parameters = { p = %s } }"
    lab.run("launch", "--grid", lab.write("sweep.toml", sweep % [2, 4]))
    before = lab.rows()
    lab.write("sweep.toml", sweep % [3, 4, 2])
    dry_run = lab.run("launch", "--grid", "sweep.toml", "--dry-run")
    assert "24 already done, 12 to run" in dry_run.stdout
    assert "12 of 36 jobs to run" in lab.run("launch", "--grid", "sweep.toml").stderr
    assert all(row in lab.rows() for row in before)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("repeat = 3", 'unknown key "repeat"; did you mean "repeats"'),
        ("repeats = 0", "repeats: must be a whole number from 1"),
        ("repeats = '3'", "repeats: must be a whole number .*, not '3'"),
        ("algorithms = 'geni'\ndistances = ['d6']", 'unknown distance "d6"'),
        ("algorithms = 'absent.py:solve'", "No such file"),
        ("algorithms = [", "mine.toml: Invalid"),
        ("", "names no algorithms"),
    ],
)
def test_a_fault_in_a_grid_is_named(lab, text, message):
    with pytest.raises(InputError, match=message):
        definition(lab, QUICK + text)


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("geni", "distnces = 'd1'", 'algorithms 1: .*did you mean "distances"'),
        ("geni", "p = 3", "write parameters = "),
        ("geni", "parameters = { p = [] }", "parameters, p: .*at least 1"),
        ("geni", "parameters = { thetta = 1 }", 'did you mean "theta"'),
        ("geni", f"parameters = {{ p = {[2] * 200}, theta = {[0] * 200} }}", "10,000 variants"),
        ("geni", PROGRAM, "built-in"),
        ("geni", "watch = 'a.dat'", '"watch" goes only with "function" or "command"'),
        ("2opt-star", "parameters = { move = 'revers' }", 'did you mean "reverse"'),
        ("x", "command = ['a', '{instance}']", 'needs "pattern"'),
        ("x", "command = ['a', '{instance}', '{sed}'], pattern = '.'", 'did you mean "seed"'),
        ("x", f"{PROGRAM}, watch = 'absent.dat'", 'there is no file "absent.dat"'),
        ("x", f"{PROGRAM}, watch = 'a.dat', revision = '2'", 'leave out "watch"'),
    ],
    ids=lambda text: text[:40],
)
def test_a_fault_in_an_algorithms_entry_is_named(lab, name, keys, message):
    with pytest.raises(InputError, match=message):
        definition(lab, QUICK + f"algorithms = {{ name = '{name}', {keys} }}")
