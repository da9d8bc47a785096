"""Keep Tool Needed Soonest, on cases small enough to check by hand."""

from solvers import Instance, Step, loading_plan


def plan(needs, capacity):
    return loading_plan(Instance(needs, capacity), range(len(needs)))


def test_a_plan_names_each_part_and_what_moves_before_it():
    instance = Instance([{0, 3}, {0, 1}, {1, 2}], capacity=2)
    assert loading_plan(instance, [2, 1, 0]) == [
        Step(part=2, take_out=(), put_in=(1, 2), magazine=(1, 2)),
        Step(part=1, take_out=(2,), put_in=(0,), magazine=(0, 1)),
        Step(part=0, take_out=(1,), put_in=(3,), magazine=(0, 3)),
    ]


def test_a_tool_is_loaded_only_when_it_is_needed():
    assert [step.put_in for step in plan([{0}, {1}, {2}], capacity=3)] == [(0,), (1,), (2,)]


def test_the_tool_needed_latest_makes_room():
    steps = plan([{0, 1, 2}, {3}, {2}, {0}, {1}], capacity=3)
    assert steps[1].take_out == (1,)


def test_a_tool_that_is_needed_often_takes_one_place():
    steps = plan([{0, 1, 2}, {3}, {3}, {3}, {0}, {1}, {2}], capacity=3)
    assert steps[1].magazine == (0, 1, 3)


def test_only_as_many_tools_come_out_as_must():
    steps = plan([{0, 1, 2}, {3}], capacity=3)
    assert len(steps[1].take_out) == 1


def test_of_tools_needed_equally_soon_the_highest_stay():
    steps = plan([{0, 1, 2}, {3, 4}, {0, 1, 2}], capacity=3)
    assert steps[1].magazine == (2, 3, 4)


def test_a_part_that_needs_no_tool_moves_none():
    steps = plan([set(), {0}, set()], capacity=1)
    assert (steps[0], steps[2]) == (Step(0, (), (), ()), Step(2, (), (), (0,)))
