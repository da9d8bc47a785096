"""An algorithm's settings become one variant, however they are spelt."""

from types import SimpleNamespace

import pytest

from solvers import InputError
from solvers.algorithms.registry import BUILT_IN
from solvers.model.variant import new_variant

MINE = SimpleNamespace(name="mine", revision="7", default_distance="d1")


def variant(distance=None, time_limit=None, **parameters):
    return new_variant(MINE, distance, parameters, time_limit)


def test_a_variant_has_its_algorithms_name_and_revision():
    assert (variant().algorithm, variant().revision) == ("mine", "7")


def test_equal_variants_are_one_in_a_set():
    assert len({variant(a=1), variant(a=1), variant(a=2)}) == 2


def test_the_order_of_parameters_makes_no_other_variant():
    assert variant(a=1, b=2).digest == variant(b=2, a=1).digest


def test_a_whole_time_limit_is_the_same_as_its_float():
    assert variant(time_limit=5).digest == variant(time_limit=5.0).digest


@pytest.mark.parametrize("distance", ["d1", "d2", "d3", "d4", "d5"])
def test_a_distance_may_be_in_capitals(distance):
    assert variant(distance.upper()).distance == distance


def test_parameters_come_back_as_they_were_given():
    assert variant(a=1.5, b="é", c=True).arguments == {"a": 1.5, "b": "é", "c": True}


@pytest.mark.parametrize("value", [float("nan"), float("inf"), {1}, b"text"])
def test_a_parameter_that_json_cannot_hold_is_refused(value):
    with pytest.raises(InputError, match="parameters of mine must be finite numbers"):
        variant(a=value)


def test_a_distance_is_refused_for_an_algorithm_that_uses_none():
    with pytest.raises(InputError, match="nn-star uses no distance"):
        new_variant(BUILT_IN["nn-star"], "d1", {}, None)


@pytest.mark.parametrize(("parameters", "seconds"), [({}, 2), ({"evaluations": 100}, None)])
def test_tempering_gets_two_seconds_unless_it_has_a_budget(parameters, seconds):
    assert BUILT_IN["tempering"].variant(None, parameters, None).time_limit == seconds
