import shutil
import tempfile
from pathlib import Path

import pytest

from storage import claims, workers


@pytest.fixture
def claim(store):
    """Makes a claim whose lease lasts so many seconds."""
    worker = workers.register(store, workers.Worker("host", "cpu", {}, 1, []), 60)
    return lambda seconds=60: claims.new_claim(worker, seconds)


@pytest.fixture
def shared_folder():
    """One that other users can reach, unlike pytest's own."""
    folder = Path(tempfile.mkdtemp(prefix="tlp-shared-", dir="/tmp"))
    folder.chmod(0o777)
    yield folder
    folder.chmod(0o777)
    shutil.rmtree(folder)
