"""A thread in the worker's main process: it shows that the worker is alive, recovers jobs, and says what is amiss."""

import os
import platform
import re
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from runner.broker import Broker
from runner.feeder import Feeder
from runner.patrol import Patrol
from runner.timing import heartbeat_seconds, lease_seconds
from runner.worker.settings import Settings
from solvers.errors import InputError
from solvers.notes import note
from storage import workers
from storage.errors import ServiceError, StoreReplacedError
from storage.store import Store


class Keeper:
    def __init__(self, settings: Settings) -> None:
        broker = Broker(settings.broker)
        broker.check()
        # A child must not inherit an open SQLite file, whose locks it would believe it held.
        self.store = Store(settings.db, create=True, pooled=False)
        self._working = threading.Lock()
        release = self._working.release
        os.register_at_fork(before=self._working.acquire, after_in_parent=release, after_in_child=release)
        self._settings, self._feeder = settings, Feeder(self.store, broker, settings.experiment)
        self._leaving = threading.Event()
        self.fatal: Exception | None = None
        self.worker = 0

    def register(self) -> None:
        versions = {"python": platform.python_version()} | {
            name: _version(name) for name in ("tlp-exp", "numba", "numpy")
        }
        worker = workers.Worker(
            socket.gethostname(), cpu_name(), versions, self._settings.slots, list(self._settings.algorithms)
        )
        self.worker = workers.register(self.store, worker, lease_seconds())

    def start(self, stop_worker: Callable[[], None]) -> None:
        threading.Thread(target=self._keep, args=[stop_worker], daemon=True).start()

    def leave(self) -> None:
        self._leaving.set()
        if self._working.acquire(timeout=1):
            with suppress(ServiceError, InputError):
                workers.keep_alive(self.store, self.worker, 0)
            self._working.release()

    def _keep(self, stop_worker: Callable[[], None]) -> None:
        patrol, said = Patrol(self._feeder), set[str]()
        while not self._leaving.is_set():
            try:
                with self._working:
                    remarks = self._round(patrol)
            except StoreReplacedError as error:
                self.fatal = error
                return stop_worker()
            except (ServiceError, InputError) as error:
                remarks = said | {f"{error}; trying again"}
            if self._settings.experiment is None:  # an embedded worker's launcher speaks for it
                for remark in sorted(remarks - said):
                    note(remark)
            said = remarks
            self._leaving.wait(min(heartbeat_seconds(), 1.5))
        return None

    def _round(self, patrol: Patrol) -> set[str]:
        workers.keep_alive(self.store, self.worker, lease_seconds())
        remarks = {self._cannot_run(backlog.algorithm, backlog.revision) for backlog in patrol.round()} - {""}
        if self._feeder.other_stores_wait():
            remarks.add(
                f"the broker has jobs for another store, which this worker cannot see and leaves alone; it uses "
                f"{self.store.name}. Give the launcher and all workers the same --db (Postgres, between machines)"
            )
        return remarks

    def _cannot_run(self, algorithm: str, revision: str) -> str:
        ours = [have for name, have in self._settings.algorithms if name == algorithm]
        if revision in ours:
            return ""
        why = f"this worker has revision {ours[0]}" if ours else "it is not enabled here with --allow"
        return f'leaving the jobs of "{algorithm}" (revision {revision}) to other workers: {why}'


def cpu_name() -> str:
    with suppress(OSError):
        facts = dict(re.findall(r"^(.*?)\s*: (.*)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE))
        if "model name" in facts:
            # A virtual machine may give a whole line of processors one name.
            return f"{facts['model name']} (family {facts.get('cpu family')}, model {facts.get('model')})"
    return platform.processor() or platform.machine()


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "unknown"
