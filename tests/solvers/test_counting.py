"""KTNS against exhaustive search, and the vector counter against KTNS."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given

from solvers import InputError, Instance, count_batch, count_setups, count_switches, loading_plan
from solvers.algorithms.search import Search
from solvers.model.instance import digest, family, fingerprint
from tests.samples import SMALL, instances, random_instance


def fewest_loads(instance):
    """Over every content of the magazine at every step."""
    contents = [
        frozenset(c) for size in range(instance.capacity + 1) for c in combinations(range(instance.tools), size)
    ]
    costs = {frozenset(): 0}
    for needed in instance.needs:
        costs = {now: min(cost + len(now - old) for old, cost in costs.items()) for now in contents if needed <= now}
    return min(costs.values())


@given(instances(tools=(1, 6)))
def test_ktns_is_the_optimal_loading(instance):
    assert count_setups(instance, range(instance.parts)) == fewest_loads(instance)


@given(instances())
def test_a_plan_can_be_carried_out(instance):
    magazine, plan = set(), loading_plan(instance, range(instance.parts))
    for step in plan:
        assert set(step.take_out) <= magazine
        magazine = magazine - set(step.take_out) | set(step.put_in)
        assert instance.needs[step.part] <= magazine == set(step.magazine)
        assert len(magazine) <= instance.capacity
    loads = sum(len(step.put_in) for step in plan)
    assert loads == count_setups(instance, range(instance.parts))
    assert sum(len(step.take_out) for step in plan) == count_switches(instance, range(instance.parts))


def assert_counter_agrees(instance, rows):
    orders = np.random.default_rng(1).permuted(np.tile(np.arange(instance.parts), (rows, 1)), axis=1)
    assert count_batch(instance, orders).tolist() == [count_setups(instance, order) for order in orders]


@given(instances(parts=(1, 20), tools=(1, 20)))
def test_the_counter_agrees_with_ktns(instance):
    assert_counter_agrees(instance, 5)


@pytest.mark.parametrize("tools", [8, 63, 64, 65, 128, 129, 700])
@pytest.mark.parametrize("parts", [15, 16, 33, 127, 128])
def test_the_counter_agrees_at_the_edges_of_words_and_tables(parts, tools):
    for seed, (capacity, most) in enumerate(
        [(tools // 2, tools // 2), (tools // 2, tools // 8), (tools - 1, tools - 1)]
    ):
        drawn = random_instance(parts, tools, capacity, seed, most)
        # The counter leaves out unused tools, so every tool is given to some part.
        needs = [
            sorted(part)[: max(0, capacity - tools // parts - 1)] + list(range(i, tools, parts))
            for i, part in enumerate(drawn.needs)
        ]
        assert_counter_agrees(Instance(needs, capacity), 70)


@pytest.mark.parametrize("capacity", [255, 256, 257])
def test_the_counter_agrees_where_a_capacity_outgrows_a_byte(capacity):
    assert_counter_agrees(random_instance(20, 400, capacity), 70)


@pytest.mark.parametrize("parts", [4, 70])
@pytest.mark.parametrize("last", [0, -1, 1000, 2**32])
def test_a_batch_refuses_a_row_that_is_no_permutation(parts, last):
    rows = [list(range(parts)), [*range(parts - 1), last + (parts - 1) * (last == 2**32)]]
    with pytest.raises(InputError, match="row 1: the sequence is not a permutation"):
        count_batch(random_instance(parts, 6, 3), rows)


@pytest.mark.parametrize("parts", [7, 8, 9, 16, 62, 63])
def test_a_wrong_part_is_found_at_every_position_of_a_later_batch(parts):
    instance = random_instance(parts, 6, 3)
    for position in range(parts):
        for wrong in (-1, (position + 1) % parts, parts, position + 64):
            rows = np.tile(np.arange(parts, dtype=np.int32), (70, 1))
            rows[66, position] = wrong
            with pytest.raises(InputError, match="row 66: "):
                count_batch(instance, rows)


def test_distances_worked_by_hand():
    # Parts 0 and 2: U = 5, I = 1. Part 1 needs two tools of the union and part 3 one, so Λ = 3. n - 2 = 2, c = 4.
    expected = {"d1": 3, "d2": 4, "d3": 1, "d4": 5 - 0.25 * 4 * 3 / 10, "d5": (5 / 4 * 5 - 1) * 10 / 3}
    for name, distance in expected.items():
        matrix = Search(SMALL).distances(name, 0.25)
        assert matrix[0, 2] == matrix[2, 0] == pytest.approx(distance)
        assert not matrix[-1].any()
    # Parts 0 and 1: U = 3, I = 2, Λ = 2.
    assert Search(SMALL).distances("d3")[0, 1] == 0
    assert Search(SMALL).distances("d4", 1)[0, 1] == pytest.approx(3 - 4 * 2 / 6)
    # No other part needs tool 0 or 1, so Λ = 0 and d5 divides by 0.5.
    assert Search(Instance([{0}, {1}, {2}], 2)).distances("d5")[0, 1] == pytest.approx(1.5 * 2 * 2 / 0.5)


@given(instances(parts=(1, 4)))
def test_no_distance_is_undefined(instance):
    assert all(np.isfinite(Search(instance).distances(f"d{n}", 0.25)).all() for n in range(1, 6))


def test_identities():
    import hashlib

    turned, wider = Instance(SMALL.needs[::-1], 4), Instance(SMALL.needs, 5)
    assert fingerprint(SMALL) == fingerprint(turned) == hashlib.sha256(b"4;1,2,3;1,6;2,3;3,4,5").hexdigest()[:16]
    assert digest(SMALL) == digest(Instance(SMALL.needs, 4, name="other")) != digest(turned)
    assert family(SMALL) == family(wider)
    assert fingerprint(SMALL) != fingerprint(wider)


@pytest.mark.parametrize(
    ("needs", "capacity", "message"),
    [
        ([[0, 1, 2]], 2, "needs 3 tools, but the magazine holds 2"),
        ([], 2, "at least one part"),
        ([[-1]], 2, "outside"),
        ([["a"]], 2, "from_names"),
        ([[0]], 0, "capacity"),
        ([[5000]], 1, "limit"),
    ],
)
def test_a_bad_instance_is_refused(needs, capacity, message):
    with pytest.raises(InputError, match=message):
        Instance(needs, capacity)
