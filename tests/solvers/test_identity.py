"""Stores find their jobs by these hashes. The values here are those of release 0.1.0."""

from dataclasses import replace

import pytest

from solvers import Instance
from solvers.algorithms.registry import BUILT_IN
from solvers.algorithms.spec import Parameter
from solvers.kinds import Whole
from solvers.model.identity import stream
from solvers.model.instance import digest, family, fingerprint
from solvers.model.variant import Variant

SMALL = Instance([{0, 1, 2}, {1, 2}, {2, 3, 4}, {0, 5}], 4)
UNUSED_TOOLS = Instance(SMALL.needs, 4, tools=9)
UNSORTED = Instance([[], [11, 3, 8]], 3)
NAMED = Instance.from_names({"Lid": ["T10", "T2"], "Hub": ["T1"]}, 2)


@pytest.mark.parametrize(
    ("instance", "released"),
    [
        (SMALL, "4d1542c3d14c4ba4da028983dc16e18f"),
        (UNUSED_TOOLS, "d57281fd58edd1a6f88293130380d949"),
        (UNSORTED, "f411dd05b17095d08ccf7da4eafa59a1"),
        (NAMED, "774471fc843b2992c0be5cca6364a7c2"),
    ],
)
def test_an_instance_keeps_its_digest(instance, released):
    assert digest(instance) == released


@pytest.mark.parametrize(
    ("instance", "released"),
    [
        (SMALL, ("fc2693a6f4b3e350", "7161bc9b4e1407da")),
        (UNUSED_TOOLS, ("fc2693a6f4b3e350", "7161bc9b4e1407da")),
        (UNSORTED, ("d3f9df148071cc7f", "dd3feb987d751060")),
        (NAMED, ("39798b4325052589", "a882bbf5ceb467ff")),
    ],
)
def test_an_instance_keeps_its_fingerprint_and_family(instance, released):
    assert (fingerprint(instance), family(instance)) == released


@pytest.mark.parametrize(
    ("seed", "released"), [(0, 2796103062816670927), (1, 16248589119135651015)]
)
def test_a_job_keeps_its_random_numbers(seed, released):
    assert stream(digest(SMALL), seed) == released


@pytest.mark.parametrize(
    ("name", "settings", "released"),
    [
        ("fi1", {}, "02d9deb849a29006f0d75739b5369f15"),
        ("fi2", {}, "4375980f9c7fef34737cbc1182a299fe"),
        ("geni", {}, "e6186b7cbd3729367175aac3b81a1369"),
        ("genius", {}, "d7a80ca73c83da7963f64662a1807492"),
        ("fi-star", {}, "4b75841306fb735d2da6692666b23e96"),
        ("geni-star", {}, "8d525bbd828c43360c6266aeeae87846"),
        ("genius-star", {}, "6b4cbdb16fae397bb17c1c757ccda46b"),
        ("nn-star", {}, "dc77ced069496ae7ec280b35f1ed79f5"),
        ("2opt-star", {}, "bff0b9ec4e42caa3b49de8716188264b"),
        ("tempering", {}, "3c74e843fafe26d6ea2785fc267a756a"),
        ("fi1", {"distance": "d4"}, "415cde62abfb9440a84e5a90fd0b715c"),
        ("fi1", {"distance": "d4", "theta": 1}, "a7882cbf2a03d57571b2b99066f3fa2b"),
        ("geni", {"distance": "d2", "p": 3, "time_limit": 5}, "b242cea796e83c6c89cff180ce329c0f"),
        ("2opt-star", {"move": "reverse"}, "c92f773cb227ba064a154f976ec23a00"),
        ("tempering", {"evaluations": 500}, "15fff52c2fc07c345d3d18e809973075"),
        ("tempering", {"time_limit": 0.5}, "69bbddc681378d575bdbdea6507751b5"),
    ],
)
def test_a_variant_keeps_its_digest_but_for_its_revision(name, settings, released):
    assert variant_digest(replace(BUILT_IN[name], revision="1"), **settings) == released


def test_the_papers_algorithms_keep_their_revisions():
    assert {algorithm.revision for algorithm in BUILT_IN.values() if algorithm.paper} == {"1"}


def variant_digest(algorithm, distance=None, time_limit=None, **parameters):
    return algorithm.variant(distance, parameters, time_limit).digest


@pytest.mark.parametrize(
    "change",
    [
        {"algorithm": "theirs"},
        {"revision": "2"},
        {"distance": "d2"},
        {"parameters": '{"p": 3}'},
        {"time_limit": 5.0},
    ],
    ids=str,
)
def test_each_field_of_a_variant_changes_its_digest(change):
    variant = Variant("mine", revision="1", distance=None, parameters="{}", time_limit=None)
    assert replace(variant, **change).digest != variant.digest


def with_a_new_parameter(algorithm):
    depth = Parameter("depth", Whole(1, 9), default=3, summary="added in a later release")
    return replace(algorithm, parameters=(*algorithm.parameters, depth))


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_new_parameter_at_its_default_changes_no_digest(name):
    later = with_a_new_parameter(BUILT_IN[name])
    assert variant_digest(later) == variant_digest(BUILT_IN[name])
    assert variant_digest(later, depth=3) == variant_digest(BUILT_IN[name])


def test_a_new_parameter_at_another_value_is_another_variant():
    later = with_a_new_parameter(BUILT_IN["geni"])
    assert variant_digest(later, depth=4) != variant_digest(later)
