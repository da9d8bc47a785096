"""Before a worker starts: check its services, and record it and its machine in the store."""

import platform
import re
import socket
from contextlib import closing, suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from runner.queues.broker import Broker
from runner.queues.timing import lease_seconds
from runner.worker.settings import Settings
from storage import workers
from storage.store import Store

_RECORDED_PACKAGES = ("tlp-exp", "numba", "numpy")


def check_services(settings: Settings) -> None:
    """Fail at once if the broker or the store cannot be used."""
    with closing(Broker(settings.broker)) as broker:
        broker.check()
    Store(settings.db, create=True).close()


def register(settings: Settings) -> workers.Registration:
    """Add the worker to the store, which is closed again: a connection must not cross a fork."""
    versions = {"python": platform.python_version()}
    versions |= {name: _version(name) for name in _RECORDED_PACKAGES}
    host = socket.gethostname()
    worker = workers.Worker(host, cpu_name(), versions, settings.slots, list(settings.algorithms))
    with Store(settings.db) as store:
        return workers.Registration(workers.register(store, worker, lease_seconds()), store.channel)


def cpu_name() -> str:
    with suppress(OSError):
        text = Path("/proc/cpuinfo").read_text()
        facts = dict(re.findall(r"^(.*?)\s*: (.*)$", text, re.MULTILINE))
        if "model name" in facts:
            # A virtual machine may give a whole line of processors one name.
            numbers = f"family {facts.get('cpu family')}, model {facts.get('model')}"
            return f"{facts['model name']} ({numbers})"
    return platform.processor() or platform.machine()


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "unknown"
