"""An argument of the wrong type is an InputError, like any other bad input."""

import pytest

import solvers
from solvers import InputError, Instance
from tests.lab import ROOT
from tests.samples import SMALL

TAKE_A_SEQUENCE = [solvers.count_setups, solvers.count_switches, solvers.loading_plan]


@pytest.mark.parametrize(
    "wrong",
    [
        {"instance": "week12.csv"},
        {"instance": None},
        {"algorithm": 3},
        {"algorithm": None},
        {"algorithm": "fi1", "distance": 3},
        {"distance": ["d1"]},
        {"seed": "1"},
        {"seed": 1.5},
        {"seed": None},
        {"time_limit": "5"},
        {"time_limit": True},
        {"p": "3"},
        {"p": None},
        {"theta": [0.5]},
        {"algorithm": "2opt-star", "move": 1},
        {"algorithm": "tempering", "evaluations": "many"},
    ],
    ids=str,
)
def test_solve_refuses_an_argument_of_the_wrong_type(wrong):
    with pytest.raises(InputError):
        solvers.solve(**{"instance": SMALL, "algorithm": "geni", **wrong})


@pytest.mark.parametrize(
    "wrong",
    [
        {"needs": None},
        {"needs": [1]},
        {"needs": [[0.5]]},
        {"needs": {"Lid": ["Mill"]}},
        {"capacity": "2"},
        {"capacity": None},
        {"tools": "3"},
        {"part_names": 1},
        {"tool_names": 1},
    ],
    ids=str,
)
def test_an_instance_refuses_an_argument_of_the_wrong_type(wrong):
    with pytest.raises(InputError):
        Instance(**{"needs": [[0]], "capacity": 2, **wrong})


@pytest.mark.parametrize("needs", [[1], None, "Lid", {"Lid": "Mill"}, {"Lid": 3}], ids=str)
def test_named_parts_must_each_have_a_list_of_tool_names(needs):
    with pytest.raises(InputError, match="list of tool names"):
        Instance.from_names(needs, 2)


@pytest.mark.parametrize("function", [*TAKE_A_SEQUENCE, solvers.count_batch])
@pytest.mark.parametrize("sequence", [None, 3, "0123", [0.0, 1.0, 2.0, 3.0]], ids=str)
def test_a_sequence_must_hold_whole_numbers(function, sequence):
    with pytest.raises(InputError, match="whole numbers"):
        function(SMALL, sequence)


@pytest.mark.parametrize("function", [*TAKE_A_SEQUENCE, solvers.count_batch])
def test_a_path_in_place_of_an_instance_is_refused(function):
    with pytest.raises(InputError, match="expected an Instance"):
        function("week12.csv", [0])


@pytest.mark.parametrize("read", [solvers.read_instance, solvers.read_instances])
@pytest.mark.parametrize(
    "wrong", [{"path": 3}, {"path": None}, {"capacity": "4"}, {"rows": 1}, {"encoding": 8}], ids=str
)
def test_a_reader_refuses_an_argument_of_the_wrong_type(read, wrong):
    with pytest.raises(InputError):
        read(**{"path": ROOT / "examples/week12.csv", "capacity": 4, **wrong})
