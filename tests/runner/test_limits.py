"""The limits on a job whose grid sets none."""

import pytest

from runner.worker import gauge
from runner.worker.limits import seconds_allowed


@pytest.mark.parametrize(("time_limit", "seconds"), [(10, 16), (100, 115), (100_000, 110_005)])
def test_a_time_limited_job_gets_a_tenth_more_and_five_seconds(time_limit, seconds):
    assert seconds_allowed(timeout=None, time_limit=time_limit) == pytest.approx(seconds)


def test_a_job_with_no_limit_gets_a_day():
    assert seconds_allowed(timeout=None, time_limit=None) == 86_400


@pytest.mark.parametrize("timeout", [3, 300])
def test_a_timeout_wins_over_the_time_limit(timeout):
    assert seconds_allowed(timeout=timeout, time_limit=10) == timeout


@pytest.mark.parametrize(
    ("usable", "slots", "limit"),
    [
        pytest.param(100_000, 4, 20_000, id="its share of 80%"),
        pytest.param(10_000, 8, 2048, id="2,048 if that is more"),
        pytest.param(1000, 8, 800, id="no more than fits"),
    ],
)
def test_the_default_memory_limit_follows_the_memory_and_the_slots(
    monkeypatch, usable, slots, limit
):
    monkeypatch.setattr(gauge, "usable_megabytes", lambda: usable)
    assert gauge.default_megabytes(slots) == limit
