import pytest

from cli.dashboard import cache
from storage.store import Store


@pytest.fixture
def no_rests(monkeypatch):
    monkeypatch.setattr(cache, "SHORTEST_REST", 0)
    monkeypatch.setattr(cache, "REST_PER_COST", 0)


@pytest.fixture
def store(db):
    with Store(db, create=True) as store:
        yield store
