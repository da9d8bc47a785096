"""When a value is worked out again. The costs are those of a made-up clock."""

import threading
import time
from contextlib import nullcontext
from itertools import count

import pytest

from cli.dashboard import cache
from cli.dashboard.cache import Cache
from storage.errors import ServiceError
from tests.services import wait_for


def costing(seconds):
    ticks = count(step=seconds)
    return Cache(lambda: nullcontext(ticks.__next__), size=9)


def get(values, compute, key="a", **options):
    return values.get(key, compute, wait_until=time.monotonic() + 100, **options)


@pytest.fixture(autouse=True)
def _no_shortest_rest(monkeypatch):
    monkeypatch.setattr(cache, "SHORTEST_REST", 0)


@pytest.mark.parametrize(("cost", "second"), [(0, 1), (10, 0)])
def test_a_costly_value_rests_and_a_cheap_one_does_not(cost, second):
    values, compute = costing(cost), count().__next__
    assert [get(values, compute).value for _ in range(2)] == [0, second]


def test_an_urgent_value_does_not_rest():
    values, compute = costing(10), count().__next__
    assert [get(values, compute, urgent=True).value for _ in range(2)] == [0, 1]


def test_the_values_on_open_pages_share_one_allowance():
    ticks = iter([0, 10, 0, 0, 0, 0])
    values, compute = Cache(lambda: nullcontext(ticks.__next__), size=9), count().__next__
    get(values, compute, "costly")
    assert [get(values, compute, "cheap").value for _ in range(2)] == [1, 1]


def test_a_page_does_not_wait_for_a_slow_value():
    values, release = costing(10), threading.Event()
    assert values.get("a", release.wait, wait_until=time.monotonic() + 0.01).value is None
    release.set()
    wait_for(lambda: values.get("a", release.wait).value)


def test_a_failure_keeps_the_last_value_and_its_time():
    def fail():
        raise ServiceError("away")

    values = costing(0)
    good = get(values, lambda: 7)
    assert get(values, fail) == cache.Reading(7, good.taken_at, "away")
