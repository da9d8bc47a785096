import shutil

import pytest

from tests.transfer.sources import archive_of, fill


@pytest.fixture(scope="session")
def originals(tmp_path_factory):
    """Made once. Each test gets copies, which it may spoil."""
    folder = tmp_path_factory.mktemp("originals")
    archive_of(fill(folder / "theirs.db"), folder / "theirs.zip")
    return folder


@pytest.fixture
def theirs(originals, tmp_path):
    """A SQLite store with eight results."""
    return str(shutil.copy(originals / "theirs.db", tmp_path))


@pytest.fixture
def archive(originals, theirs, tmp_path):
    """Of `theirs`, and beside it."""
    return shutil.copy(originals / "theirs.zip", tmp_path / "theirs.zip")


@pytest.fixture
def ours(tmp_path):
    """Where a store could be, for tests in which its kind makes no difference."""
    return tmp_path / "ours.db"
