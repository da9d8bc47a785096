"""The objective and the tool table, in launches and grid files."""

import pytest

from runner.definition.grid import resolve
from runner.definition.request import Request
from solvers import InputError, Instance, Objective
from solvers.model.instance import digest

FILES = "[[instances]]\npath = 'week'\ncapacity = 3\n"
GENERATED = "instances = { grid = 'quick' }\n"


@pytest.fixture
def defined(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data/week").mkdir(parents=True)
    (tmp_path / "data/week/orders.csv").write_text("Part,Tool\nLid,Mill\nHub,Tap\n")
    (tmp_path / "data/week/tools.csv").write_text("Tool,Slots\nMill,2\nTap,1\n")

    def defined(grid, **options):
        (tmp_path / "data/grid.toml").write_text(f"algorithms = 'fi1'\n{grid}")
        return resolve(Request("data/grid.toml", options)).definition

    return defined


def objectives(definition):
    return {instance.objective for instance in definition.instances}


def test_a_grids_objective_is_that_of_all_its_instances(defined):
    assert objectives(defined(f"stop_cost = 2.5\n{GENERATED}")) == {Objective(stop_cost=2.5)}


def test_either_option_replaces_the_whole_objective_of_a_grid(defined):
    assert objectives(defined(f"objective = 'stops'\n{GENERATED}", stop_cost=3)) == {
        Objective(stop_cost=3)
    }


def test_an_instance_keeps_its_own_objective_unless_the_launch_gives_one(defined):
    own = Instance([[0]], 1, objective=Objective("stops"))
    assert objectives(defined("", instances=own)) == {Objective("stops")}
    assert objectives(defined("", instances=own, objective="switches")) == {Objective()}


def test_each_objective_has_its_own_experiment_and_jobs(defined):
    options = {}, {"stop_cost": 1}, {"stop_cost": 2}, {"objective": "stops"}
    found = [defined(GENERATED, **each) for each in options]
    assert len({each.name for each in found}) == len(options)
    assert len({digest(each.instances[0]) for each in found}) == len(options)


def test_the_default_objective_gives_the_same_jobs(defined):
    assert defined(GENERATED, stop_cost=0).instances == defined(GENERATED).instances


@pytest.mark.parametrize(
    ("grid", "options"),
    [
        (f"{FILES}tool_table = 'week/tools.csv'", {}),
        (f"tool_table = 'week/tools.csv'\n{FILES}", {}),
        ("tool_table = 'week/tools.csv'", {"instances": "data/week", "capacity": 3}),
        (f"tool_table = 'other.csv'\n{FILES}", {"tool_table": "data/week/tools.csv"}),
    ],
)
def test_a_tool_table_is_found_and_is_no_instance_itself(defined, grid, options):
    (instance,) = defined(grid, **options).instances
    assert instance.slots == (2, 1)


@pytest.mark.parametrize(
    ("grid", "fault"),
    [
        (f"objective = 'stops'\nstop_cost = 1\n{GENERATED}", "grid.toml: .* takes no stop cost"),
        (f"stop_cost = -1\n{GENERATED}", "stop_cost: must be a number from 0"),
        (f"{FILES}stop_cost = 1", '"stop_cost" belongs at the top of the file'),
        (f"tool_table = 'week/tools.csv'\n{GENERATED}", "to come from files"),
    ],
)
def test_a_bad_grid_is_refused_with_its_cause(defined, grid, fault):
    with pytest.raises(InputError, match=fault):
        defined(grid)
