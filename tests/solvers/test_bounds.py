"""The lower bound holds for every sequence."""

from itertools import combinations, permutations

from hypothesis import given, settings

from solvers import Instance, count_switches
from solvers.evaluation.bounds import fewest_switches
from tests.samples import instances


@settings(max_examples=60)
@given(instances(parts=(1, 5)))
def test_no_sequence_is_below_the_bound(instance):
    optimum = min(count_switches(instance, order) for order in permutations(range(instance.parts)))
    assert 0 <= fewest_switches(instance) <= optimum


def test_each_tool_beyond_the_first_fill_is_a_switch():
    assert fewest_switches(Instance([{tool} for tool in range(400)], 3)) == 397


def test_neighbours_that_do_not_fit_together_need_a_switch():
    assert fewest_switches(Instance(list(combinations(range(4), 2)), 2)) == 5
