"""The built-in algorithms, against their definitions."""

import json
import os
import platform
import subprocess
import sys
from itertools import combinations, pairwise, permutations

import pytest
from hypothesis import given, settings

from solvers import InputError, Instance, count_batch, count_setups, solve
from solvers.algorithms.registry import BUILT_IN
from solvers.algorithms.search import Search
from solvers.model.generator import generate_needs
from tests.lab import ROOT
from tests.samples import instances, random_instance

TYPICAL = Instance(generate_needs(15, 20, 2, 6, "tests"), 8)
ODD = {
    "one part": Instance([{0}], 1),
    "two parts": Instance([{0}, {1}], 1),
    "three parts": Instance([{0}, {1}, {0}], 1),
    "no tools at all": Instance([set()] * 6, 1),
    "a part with no tools": Instance([{0, 1}, set(), {2}, {1, 2}, {3}, {0, 3}], 2),
    "identical parts": Instance([{0, 1}] * 7, 2),
    "unused tools": Instance([{0, 9}, {9, 70}, {3}, {0, 3}], 2, tools=200),
    "room for every tool": Instance(TYPICAL.needs, 500),
}


def run(instance, name, **settings):
    return solve(instance, name, **{"evaluations": 20_000} if name == "tempering" else {}, **settings)


def partial_setups(instance, parts):
    return count_setups(Instance([instance.needs[part] for part in parts], instance.capacity), range(len(parts)))


@pytest.mark.parametrize("name", BUILT_IN)
def test_odd_instances_get_a_permutation(name):
    for instance in ODD.values():
        for distance in [f"d{n}" for n in range(1, 6)] if BUILT_IN[name].default_distance else [None]:
            assert sorted(run(instance, name, distance=distance).sequence) == list(range(instance.parts))


def farthest_insertions(instance, distance, cost):
    for start in range(instance.parts):
        path = [start]
        while left := [part for part in range(instance.parts) if part not in path]:
            part = max(left, key=lambda other: min(distance[other, placed] for placed in path))
            path = min(([*path[:at], part, *path[at:]] for at in range(len(path) + 1)), key=cost)
        yield tuple(path)


@settings(max_examples=25)
@given(instances(parts=(1, 9), tools=(3, 10)))
def test_fi_and_nn_follow_their_definitions(instance):
    distance = Search(instance).distances("d2")

    def length(path):
        return sum(distance[pair] for pair in pairwise(path))

    def setups(path):
        return partial_setups(instance, path)

    def nearest(start):
        path = (start,)
        while len(path) < instance.parts:
            path = min(((*path, part) for part in range(instance.parts) if part not in path), key=setups)
        return path

    paths = list(farthest_insertions(instance, distance, length))
    assert solve(instance, "fi1", distance="d2").sequence == min(paths, key=length)
    assert solve(instance, "fi2", distance="d2").sequence == min(paths, key=setups)
    assert solve(instance, "FI*", distance="d2").sequence == min(
        farthest_insertions(instance, distance, setups), key=setups
    )
    assert solve(instance, "nn-star").sequence == min(map(nearest, range(instance.parts)), key=setups)


@pytest.mark.parametrize("move", ["exchange", "reverse"])
def test_2opt_ends_where_no_move_helps(move):
    found = solve(TYPICAL, "2-opt*", move=move)
    order = list(found.sequence)
    for i, j in combinations(range(TYPICAL.parts), 2):
        middle = order[i + 1 : j][:: -1 if move == "reverse" else 1]
        assert count_setups(TYPICAL, [*order[:i], order[j], *middle, order[i], *order[j + 1 :]]) >= found.setups


@pytest.mark.parametrize("seed", range(5))
def test_us_never_worsens_genis_tour(seed):
    distance = Search(TYPICAL).distances("d2")
    plain, improved = (solve(TYPICAL, name, distance="d2", seed=seed).sequence for name in ("geni", "genius"))
    assert distance[improved[:-1], improved[1:]].sum() <= distance[plain[:-1], plain[1:]].sum()
    plain, improved = (solve(TYPICAL, name, distance="d2", seed=seed) for name in ("geni-star", "genius-star"))
    assert improved.setups <= plain.setups
    assert improved.evaluations > plain.evaluations


def test_a_revision_always_gives_the_same_sequences():
    """Stores reuse results by revision. If this fails, raise the algorithm's revision and record it anew."""
    recorded = json.loads((ROOT / "tests/fixtures/sequences.json").read_text())
    assert {name: [algorithm.revision, *fingerprints(name)] for name, algorithm in BUILT_IN.items()} == recorded


def fingerprints(name):
    cases = [TYPICAL, Instance(generate_needs(50, 75, 8, 24, "tests"), 30), random_instance(130, 90, 7, most=7)]
    return [" ".join(map(str, run(instance, name).sequence[:15])) for instance in cases]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 processors")
def test_a_generic_cpu_gives_the_same_results():
    script = "from tests.solvers.test_algorithms import *; print(json.dumps([fingerprints(n) for n in sys.argv[1:]]))"
    names = ["tempering", "2opt-star"]
    environment = os.environ | {"NUMBA_CPU_NAME": "generic"}
    output = subprocess.check_output([sys.executable, "-c", script, *names], cwd=ROOT, env=environment)
    assert json.loads(output) == [fingerprints(name) for name in names]


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_time_limit_ends_every_algorithm_with_a_permutation(name):
    large = random_instance(1200, 300, 30, most=20)  # hours for some, without the limit
    for limit in (0.001, 0.2):
        assert sorted(solve(large, name, time_limit=limit).sequence) == list(range(1200))


@settings(max_examples=60)
@given(instances(parts=(1, 7), tools=(2, 9)))
def test_tempering_claims_only_true_optima(instance):
    optimum = count_batch(instance, list(permutations(range(instance.parts)))).min()
    hurried, full = solve(instance, evaluations=200), solve(instance)
    assert not hurried.optimal or hurried.setups == optimum
    assert (full.setups, full.optimal) == (optimum, True)


def test_tempering_stops_at_its_lower_bound():
    chain = Instance([range(2 * link, 2 * link + 3) for link in (7 * i % 60 for i in range(60))], 3)
    found = solve(chain, evaluations=10**9)
    assert (found.setups, found.optimal) == (121, True)


@pytest.mark.parametrize(("parts", "tools", "capacity"), [(40, 60, 20), (150, 400, 30), (400, 100, 8)])
def test_tempering_keeps_its_budget_and_records_its_improvements(parts, tools, capacity):
    instance = random_instance(parts, tools, capacity, most=8)
    found = solve(instance, evaluations=60_000)
    assert 59_000 < found.evaluations <= 60_000
    assert found.sequence == solve(instance, evaluations=60_000).sequence
    trace = [setups for _, _, setups in found.improvements]
    assert trace == sorted(set(trace), reverse=True)
    assert trace[-1] == found.setups < solve(instance, "fi2").setups


def test_generated_parts_do_not_contain_each_other():
    needs = [set(part) for part in generate_needs(40, 60, 7, 20, "a")]
    assert all(7 <= len(part) <= 20 for part in needs)
    assert not any(first <= second for first, second in permutations(needs, 2))
    with pytest.raises(InputError, match="cannot draw"):
        generate_needs(10, 3, 1, 2, "a")


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("genious*", {}, 'did you mean "genius-star"'),
        ("geni", {"p": 0}, "p must be"),
        ("geni", {"theta": 2, "distance": "d4"}, "theta must be"),
        ("fi1", {"p": 3}, 'unknown parameter "p"'),
        ("nn-star", {"distance": "d1"}, "uses no distance"),
        ("fi1", {"time_limit": float("nan")}, "time limit"),
        ("fi1", {"seed": -1}, "seed"),
    ],
)
def test_bad_settings_are_refused(name, given, message):
    with pytest.raises(InputError, match=message):
        solve(TYPICAL, name, **given)
