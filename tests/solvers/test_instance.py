"""Instances made in Python."""

import pytest

from solvers import InputError, Instance


def test_an_instance_cannot_be_changed():
    needs = [[0, 1]]
    instance = Instance(needs, 2)
    needs[0].append(2)
    assert instance.needs == (frozenset({0, 1}),)
    with pytest.raises(AttributeError):
        instance.capacity = 3


def test_parts_and_tools_without_names_are_named_from_1():
    instance = Instance([{0}, {2}], 1)
    assert instance.part_names == ("1", "2")
    assert instance.tool_names == ("1", "2", "3")


def test_named_parts_keep_their_order_and_named_tools_are_sorted_by_number():
    instance = Instance.from_names({"Lid": ["T10", "T2"], "Hub": ["T1"]}, 2)
    assert instance.part_names == ("Lid", "Hub")
    assert instance.tool_names == ("T1", "T2", "T10")
    assert instance.needs == ({1, 2}, {0})


@pytest.mark.parametrize(
    ("names", "message"),
    [(["Lid"], "1 part name for 2 parts"), (["Lid", "Lid"], 'two parts are named "Lid"')],
)
def test_names_must_be_one_for_each_part(names, message):
    with pytest.raises(InputError, match=message):
        Instance([{0}, {0}], 1, part_names=names)


def test_an_instance_may_have_5000_parts_and_20000_tools():
    instance = Instance([{19_999}] * 5000, 1)
    assert (instance.parts, instance.tools) == (5000, 20_000)


@pytest.mark.parametrize(
    ("needs", "size"), [([{0}] * 5001, "5,001 parts"), ([{20_000}], "20,001 tools")]
)
def test_one_more_part_or_tool_is_refused(needs, size):
    with pytest.raises(InputError, match=f"{size} is past the limit"):
        Instance(needs, 1)
