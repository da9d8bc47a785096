import pytest

from storage.store import Store


@pytest.fixture
def store(tmp_path):
    with Store(str(tmp_path / "store.db"), create=True) as store:
        yield store
