import pytest

from tests.transfer.sources import archive_of, fill


@pytest.fixture
def theirs(tmp_path):
    """A SQLite store with eight results."""
    return fill(tmp_path / "theirs.db")


@pytest.fixture
def archive(theirs, tmp_path):
    return archive_of(theirs, tmp_path / "theirs.zip")


@pytest.fixture
def ours(tmp_path):
    """Where a store could be, for tests in which its kind makes no difference."""
    return tmp_path / "ours.db"
