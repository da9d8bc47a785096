"""A launch finds the experiments and jobs that release 0.1.0 stored.

The expected names and digests are those that it gave.
"""

import hashlib
from typing import Annotated

import pytest

from runner.definition import request
from runner.definition.grid import resolve
from runner.definition.options import LaunchOptions, Shaping
from runner.definition.request import Request
from solvers.kinds import Several, Switch, Text, Whole
from solvers.model.instance import digest
from solvers.options import Option

EVERY_OPTION = {
    "time_limit": 0.5,
    "repeats": 2,
    "seed": 1,
    "distances": "d1",
    "algorithms": "fi1",
    "encoding": "cp1252",
    "rows": "parts",
    "capacity": 3,
    "instances": "/data/shop.csv",
}


def checksum(texts):
    return hashlib.sha256(" ".join(texts).encode()).hexdigest()[:16]


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({}, "quick"),
        ({"timeout": 9, "memory_limit": 100}, "quick"),
        ({"seed": 0}, "quick-de7d77"),
        ({"seed": 5, "repeats": 2}, "quick-640225"),
        ({"time_limit": 5}, "quick-971b74"),
        ({"time_limit": 5.0}, "quick-97c0b9"),
        ({"algorithms": ["fi2", "GENI*"], "distances": ["d2"]}, "quick-93a1bf"),
        (EVERY_OPTION, "quick-8b4c22"),
    ],
)
def test_an_experiment_keeps_its_name(options, name):
    assert Request("quick", options).experiment_name("quick") == name


@pytest.mark.parametrize(
    ("grid", "digests", "names"),
    [
        ("quick", "3062306b438ffc39", "df1a7ae7af4c7e6e"),
        ("full", "1c4aea641b467b93", "d50dc4db6a7088b3"),
    ],
)
def test_a_built_in_grid_keeps_its_instances_and_variants(grid, digests, names):
    definition = resolve(Request(grid, {})).definition
    assert checksum(map(digest, definition.instances)) == digests
    assert checksum(instance.name for instance in definition.instances) == names
    assert checksum(variant.digest for variant in definition.variants) == "62bf5da1bf404d91"


class LaterShaping(Shaping, total=False):
    depth: Annotated[int | None, Option(Whole(1, 9), "A number.")]
    deep: Annotated[bool, Option(Switch(), "A switch.")]
    tags: Annotated[list[str], Option(Several(Text()), "A list.")]


class LaterLaunchOptions(LaunchOptions, LaterShaping, total=False):
    pass


@pytest.fixture
def _later_release(monkeypatch):
    monkeypatch.setattr(request, "Shaping", LaterShaping)
    monkeypatch.setattr(request, "LaunchOptions", LaterLaunchOptions)


@pytest.mark.usefixtures("_later_release")
def test_a_new_option_at_its_default_changes_no_name_and_no_digest():
    not_given = {"depth": None, "deep": False, "tags": []}
    definition = resolve(Request("quick", {"seed": 0, **not_given})).definition
    assert definition.name == "quick-de7d77"
    assert checksum(variant.digest for variant in definition.variants) == "62bf5da1bf404d91"


@pytest.mark.usefixtures("_later_release")
@pytest.mark.parametrize("given", [{"depth": 2}, {"deep": True}, {"tags": "a"}], ids=str)
def test_a_new_option_that_is_given_marks_the_name(given):
    assert Request("quick", given).experiment_name("quick").startswith("quick-")
