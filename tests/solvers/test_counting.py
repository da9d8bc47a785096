"""KTNS against exhaustive search, the counter against KTNS, and the distances by hand."""

import doctest
import hashlib
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given

from solvers import InputError, Instance, count_batch, count_setups, count_switches, loading_plan
from solvers.algorithms.search import Search
from solvers.evaluation.counter import scalar
from solvers.model.instance import digest, family, fingerprint
from tests.samples import DISTANCES, SMALL, documented_table, instances, random_instance

REVERSED = Instance(SMALL.needs[::-1], SMALL.capacity)
ROOMIER = Instance(SMALL.needs, SMALL.capacity + 1)


def fewest_loads(instance):
    """Over every content of the magazine at every step."""
    tools, sizes = range(instance.tools), range(instance.capacity + 1)
    contents = [frozenset(content) for size in sizes for content in combinations(tools, size)]
    costs = {frozenset(): 0}
    for needed in instance.needs:
        costs = {
            content: min(cost + len(content - before) for before, cost in costs.items())
            for content in contents
            if needed <= content
        }
    return min(costs.values())


@given(instances(tools=(1, 6)))
def test_ktns_is_the_optimal_loading(instance):
    assert count_setups(instance, range(instance.parts)) == fewest_loads(instance)


@given(instances())
def test_a_plan_can_be_carried_out(instance):
    magazine = set()
    for step in loading_plan(instance, range(instance.parts)):
        assert set(step.take_out) <= magazine
        magazine = magazine - set(step.take_out) | set(step.put_in)
        assert instance.needs[step.part] <= magazine == set(step.magazine)
        assert len(magazine) <= instance.capacity


@given(instances())
def test_a_plan_puts_in_a_tool_per_setup_and_takes_out_one_per_switch(instance):
    sequence = range(instance.parts)
    plan = loading_plan(instance, sequence)
    assert sum(len(step.put_in) for step in plan) == count_setups(instance, sequence)
    assert sum(len(step.take_out) for step in plan) == count_switches(instance, sequence)


def test_the_scalar_counters_own_example_holds():
    assert doctest.testmod(scalar) == (0, 1)  # failed, attempted


def test_both_counters_give_the_setups_of_the_documented_example():
    rows = documented_table("Position | Needs")
    needs = {row["Position"]: row["Needs"].split() for row in rows}
    setups = [int(row["Setups"]) for row in rows]
    instance = Instance.from_names(needs, capacity=3)
    assert scalar.setups_by_position(instance.needs, instance.capacity) == setups
    assert count_batch(instance, [range(instance.parts)]).tolist() == [sum(setups)]


def random_sequences(instance, rows):
    in_order = np.tile(np.arange(instance.parts), (rows, 1))
    return np.random.default_rng(1).permuted(in_order, axis=1)


def scalar_setups(instance, sequence):
    needs = [instance.needs[part] for part in sequence]
    return sum(scalar.setups_by_position(needs, instance.capacity))


@given(instances(parts=(1, 20), tools=(1, 20)))
def test_the_vector_counter_agrees_with_the_scalar_one(instance):
    sequences = random_sequences(instance, 5)
    expected = [scalar_setups(instance, sequence) for sequence in sequences]
    assert count_batch(instance, sequences).tolist() == expected


def assert_counter_agrees(instance, rows):
    sequences = random_sequences(instance, rows)
    expected = [count_setups(instance, sequence) for sequence in sequences]
    assert count_batch(instance, sequences).tolist() == expected


@given(instances(parts=(1, 20), tools=(1, 20)))
def test_the_counter_agrees_with_ktns(instance):
    assert_counter_agrees(instance, 5)


def with_every_tool_used(instance):
    """The counter leaves out unused tools, so this deals all of them out to the parts."""
    parts, tools = instance.parts, instance.tools
    room = max(0, instance.capacity - tools // parts - 1)
    needs = [
        [*sorted(needed)[:room], *range(part, tools, parts)]
        for part, needed in enumerate(instance.needs)
    ]
    return Instance(needs, instance.capacity)


@pytest.mark.parametrize("tools", [8, 63, 64, 65, 128, 129, 700])
@pytest.mark.parametrize("parts", [15, 16, 33, 127, 128])
def test_the_counter_agrees_at_the_edges_of_words_and_tables(parts, tools):
    half, nearly_all = tools // 2, tools - 1
    shapes = [(half, half), (half, tools // 8), (nearly_all, nearly_all)]
    for seed, (capacity, most) in enumerate(shapes):
        drawn = random_instance(parts, tools, capacity, seed, most)
        assert_counter_agrees(with_every_tool_used(drawn), 70)


@pytest.mark.parametrize("capacity", [255, 256, 257])
def test_the_counter_agrees_where_a_capacity_outgrows_a_byte(capacity):
    assert_counter_agrees(random_instance(20, 400, capacity), 70)


@pytest.mark.parametrize("parts", [4, 70])
@pytest.mark.parametrize("fault", ["repeated", "negative", "too high", "right if cut to 32 bits"])
def test_a_batch_refuses_a_row_that_is_no_permutation(parts, fault):
    wrong_last_part = {
        "repeated": 0,
        "negative": -1,
        "too high": 1000,
        "right if cut to 32 bits": 2**32 + parts - 1,
    }[fault]
    rows = [list(range(parts)), [*range(parts - 1), wrong_last_part]]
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


# In SMALL, c = 4 and n - 2 = 2. Parts 0 and 2 have U = 5 and I = 1. Part 1 needs two tools of their
# union and part 3 needs one, so Λ = 3.
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("d1", 4 - 1),
        ("d2", 5 - 1),
        ("d3", 5 - 4),
        ("d4", 5 - 0.25 * 4 * 3 / 10),
        ("d5", (5 / 4 * 5 - 1) * 10 / 3),
    ],
)
def test_a_distance_follows_its_formula(name, expected):
    distances = Search(SMALL).distances(name, theta=0.25)
    assert distances[0, 2] == distances[2, 0] == pytest.approx(expected)


@pytest.mark.parametrize("name", DISTANCES)
def test_the_dummy_is_at_distance_0_from_every_part(name):
    assert not Search(SMALL).distances(name, theta=0.25)[SMALL.parts].any()


def test_d3_is_0_for_parts_that_fit_the_magazine_together():
    assert Search(SMALL).distances("d3")[0, 1] == 0


def test_d4_follows_theta():
    # Parts 0 and 1 have U = 3 and Λ = 2.
    assert Search(SMALL).distances("d4", theta=1)[0, 1] == pytest.approx(3 - 4 * 2 / 6)


def test_d5_divides_by_a_half_if_no_other_part_needs_the_tools():
    disjoint = Instance([{0}, {1}, {2}], 2)
    assert Search(disjoint).distances("d5")[0, 1] == pytest.approx(1.5 * 2 * 2 / 0.5)


@given(instances(parts=(1, 4)))
def test_no_distance_is_undefined(instance):
    for name in DISTANCES:
        assert np.isfinite(Search(instance).distances(name, theta=0.25)).all()


def test_a_fingerprint_hashes_the_capacity_and_the_sorted_tool_lists():
    assert fingerprint(SMALL) == hashlib.sha256(b"4;1,2,3;1,6;2,3;3,4,5").hexdigest()[:16]


def test_the_order_of_the_parts_changes_the_digest_but_not_the_fingerprint():
    assert digest(REVERSED) != digest(SMALL)
    assert fingerprint(REVERSED) == fingerprint(SMALL)


def test_the_capacity_changes_the_fingerprint_but_not_the_family():
    assert fingerprint(ROOMIER) != fingerprint(SMALL)
    assert family(ROOMIER) == family(SMALL)


def test_a_digest_ignores_the_name():
    assert digest(Instance(SMALL.needs, SMALL.capacity, name="other")) == digest(SMALL)


@pytest.mark.parametrize(
    ("needs", "capacity", "message"),
    [
        ([[0, 1, 2]], 2, "needs 3 tools, but the magazine holds 2"),
        ([], 2, "at least one part"),
        ([[-1]], 2, "outside"),
        ([["a"]], 2, "from_names"),
        ([[0]], 0, "capacity"),
        ([[20_000]], 1, "limit"),
    ],
)
def test_a_bad_instance_is_refused(needs, capacity, message):
    with pytest.raises(InputError, match=message):
        Instance(needs, capacity)


def test_a_counter_is_lent_to_one_run_at_a_time_and_starts_at_no_evaluations():
    with Search(SMALL) as first:
        first.count_one(np.arange(SMALL.parts))
    with Search(SMALL) as second, Search(SMALL) as third:
        assert second.counter is first.counter
        assert third.counter is not second.counter
        assert second.evaluations == 0


def test_a_spare_counter_is_not_lent_for_another_capacity():
    with Search(SMALL) as first:
        first.count_one(np.arange(SMALL.parts))
    with Search(ROOMIER) as second:
        assert second.count_one(np.arange(SMALL.parts)) == count_setups(ROOMIER, range(SMALL.parts))
        assert second.counter.capacity == ROOMIER.capacity
