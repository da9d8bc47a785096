import pytest

from cli.dashboard import cache


@pytest.fixture
def no_rests(monkeypatch):
    monkeypatch.setattr(cache, "SHORTEST_REST", 0)
    monkeypatch.setattr(cache, "REST_PER_COST", 0)
