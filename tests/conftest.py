import signal
from contextlib import ExitStack, closing

import pytest
from hypothesis import settings

pytest.register_assert_rewrite(
    "tests.lab", "tests.runner.gated", "tests.server.running", "tests.services"
)

from storage.store import Store  # noqa: E402
from tests.kernels import prepare_all  # noqa: E402
from tests.lab import Lab  # noqa: E402
from tests.services import Postgres, Valkey  # noqa: E402
from tests.warm import warm_starts  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# Under nohup the processes that tests start would inherit deafness to SIGHUP, but not a handler.
if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
    signal.signal(signal.SIGHUP, lambda *_: None)


@pytest.fixture(scope="session", autouse=True)
def _compiled():
    """Or the first test would wait for the compiler, and find its note in the output."""
    prepare_all()


@pytest.fixture(scope="session", autouse=True)
def _warm(_compiled):
    with warm_starts():
        yield


@pytest.fixture(autouse=True)
def _no_real_cluster(monkeypatch):
    for name in ("TLP_DB", "TLP_BROKER", "TLP_CLUSTER"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def lab(tmp_path):
    folder = tmp_path / "my work"
    folder.mkdir()
    with closing(Lab(folder)) as lab:
        yield lab


@pytest.fixture(scope="module")
def new_lab(tmp_path_factory):
    """Makes labs for fixtures that several tests share.

    Give those tests one `xdist_group`, or each of pytest's processes runs the fixture again.
    """
    with ExitStack() as labs:
        yield lambda: labs.enter_context(closing(Lab(tmp_path_factory.mktemp("our work"))))


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    try:
        yield server.start()
    finally:
        server.remove()


@pytest.fixture
def valkey():
    server = Valkey().start()
    yield server
    server.stop()


@pytest.fixture(params=["sqlite", "postgres"])
def db(request, tmp_path):
    """A new store's location, of each kind."""
    if request.param == "sqlite":
        return str(tmp_path / "store.db")
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def store(db):
    with Store(db, create=True) as store:
        yield store


@pytest.fixture
def cluster(lab, valkey, postgres):
    """A lab whose commands use a broker and Postgres, with a short lease."""
    lab.env |= _cluster_settings(valkey, postgres)
    yield lab
    lab.close()


@pytest.fixture(scope="module")
def shared_cluster(new_lab, postgres):
    """As `cluster`, for all the tests of a module."""
    valkey = Valkey().start()
    with closing(new_lab()) as lab:
        lab.env |= _cluster_settings(valkey, postgres)
        yield lab
    valkey.stop()


def _cluster_settings(valkey, postgres):
    return {"TLP_BROKER": valkey.url, "TLP_DB": postgres.new_database(), "TLP_LEASE_SECONDS": "5"}
