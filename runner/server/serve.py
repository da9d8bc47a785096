"""Start the services, write the cluster file once they answer, and keep them running."""

import os
import resource
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from runner.cluster_file import HEADING, cluster_text, path_in_url
from runner.private_files import write_private
from runner.queues.broker import Broker
from runner.server import certificate, valkey
from runner.server.access import chosen_access
from runner.server.folder_lock import FolderLock
from runner.server.network import Network, host_and_port
from runner.server.postgres import Postgres
from runner.server.processes import Service, Supervised, end_leftovers
from runner.worker.stopping import StopRequest
from solvers.errors import InputError
from solvers.notes import note
from storage.errors import ServiceError
from storage.store import Store

_LOOK_SECONDS = 0.1
_LOOKS_BEFORE_A_NOTE = 100
_OPEN_FILES = 10_240  # a relay has two for each connection; macOS allows no more


@dataclass(frozen=True)
class ServerOptions:
    folder: Path
    cluster_file: Path
    network: Network
    db_port: int | None
    broker_port: int | None
    encrypts: bool


def serve(options: ServerOptions, stop: StopRequest) -> None:
    """It returns once `stop` is requested."""
    _make_folder(options.folder)
    _check_cluster_file(options.cluster_file)
    _allow_open_files()
    with ExitStack() as stack:
        lock = stack.enter_context(FolderLock(options.folder))
        stop.listen_to_signals()
        end_leftovers(options.folder)
        server = _Server(options, stack)
        processes = stack.enter_context(server.processes())
        if server.await_answers(processes, stop):
            server.announce()
        while not stop.wait(_LOOK_SECONDS):
            if lock.is_lost:
                raise ServiceError(f"another server has taken over {options.folder}")
            processes.look_after()


class _Server:
    def __init__(self, options: ServerOptions, stack: ExitStack) -> None:
        self._options = options
        self._folder = options.folder
        self._network = network = options.network
        self._access = chosen_access(self._folder, network, options.db_port, options.broker_port)
        self._listeners = {
            role: stack.enter_context(network.listen(port, role))
            for role, port in (("db", self._access.db_port), ("broker", self._access.broker_port))
        }
        self._access.save(self._folder)
        self._scratch = stack.enter_context(_scratch_folder())
        self._postgres = stack.enter_context(Postgres(self._folder, self._scratch, self._access))
        self._authority = None
        if options.encrypts:
            hosts = {network.advertised, network.own_host}
            self._authority = certificate.issue_certificate(self._folder, hosts)

    def processes(self) -> Supervised:
        """Each service has its port, or else a local socket and a relay that has the port."""
        address = None if self._options.encrypts else str(self._network.address)
        services = [
            self._postgres.service(address),
            valkey.valkey_service(self._folder, self._scratch, self._access, address),
        ]
        if self._options.encrypts:
            services.append(self._relay("db", self._postgres.socket))
            services.append(self._relay("broker", self._scratch / valkey.SOCKET))
        else:
            for listener in self._listeners.values():
                listener.close()
        return Supervised(services, self._folder, self._scratch)

    def await_answers(self, processes: Supervised, stop: StopRequest) -> bool:
        """False if it was stopped first. This also creates or upgrades the store."""
        trusted = self._folder / certificate.AUTHORITY_FILE
        db, broker_url = self._urls(self._network.own_host, trusted)
        looks = 0
        while not stop.made:
            processes.look_after()
            try:
                with closing(Broker(broker_url)) as broker:
                    broker.check()
                Store(db, create=True).close()
                return True
            except ServiceError as error:
                looks += 1
                if looks == _LOOKS_BEFORE_A_NOTE:
                    note(f"{error}; still starting")
                stop.wait(_LOOK_SECONDS)
        return False

    def announce(self) -> None:
        host, file = self._network.advertised, self._options.cluster_file
        try:
            write_private(file, cluster_text(*self._urls(host, file), self._authority))
        except OSError as error:
            cure = "choose another file with --cluster"
            raise InputError(f"cannot write {file}: {error.strerror}; {cure}") from None
        db = host_and_port(host, self._access.db_port)
        broker = host_and_port(host, self._access.broker_port)
        note(self._exposure())
        note(f"server ready: store at {db}, broker at {broker}, data in {self._folder}")

    def _exposure(self) -> str:
        address = self._network.address
        if address.is_loopback:
            return "Only this machine can connect; --bind lets others in."
        if self._options.encrypts:
            return f"Listening on {address}. Traffic is encrypted with TLS."
        risk = "whoever can watch the network can read the results and the broker's password"
        return f"Listening on {address}. Traffic is NOT encrypted: {risk}."

    def _urls(self, host: str, trusted: Path) -> tuple[str, str]:
        path = path_in_url(trusted) if self._options.encrypts else None
        return self._access.db_url(host, path), self._access.broker_url(host, path)

    def _relay(self, role: str, service_socket: Path) -> Service:
        descriptor = self._listeners[role].fileno()
        arguments = str(descriptor), service_socket, self._folder / certificate.SERVER_FILE, role
        return Service(
            name=f"The TLS relay of the {role} port",
            command=[sys.executable, "-P", "-m", "runner.server.relay", *arguments],
            log=self._folder / "relay.log",
            popen_options={"pass_fds": [descriptor]},
        )


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except FileExistsError:
        raise InputError(f"{folder} is a file; --data takes a folder") from None
    except OSError as error:
        cure = "choose another with --data"
        raise InputError(f"cannot make the folder {folder}: {error.strerror}; {cure}") from None
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"cannot write to {folder}; choose another folder with --data")


def _check_cluster_file(file: Path) -> None:
    """It will be replaced, so it must be one of ours."""
    try:
        with file.open("rb") as earlier:
            start = earlier.read(len(HEADING))
    except FileNotFoundError:
        start = b""
    except OSError as error:
        raise InputError(f"cannot use {file} as the cluster file: {error.strerror}") from None
    if start and start != HEADING.encode():
        cure = "remove it, or choose another with --cluster"
        raise InputError(f"{file} exists, and no server wrote it; {cure}")
    if not os.access(file.parent, os.W_OK):
        raise InputError(f"cannot write {file}: its folder is missing, or not yours to write")


def _allow_open_files() -> None:
    allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _OPEN_FILES if most == resource.RLIM_INFINITY else min(_OPEN_FILES, most)
    if 0 <= allowed < wanted:  # a negative one stands for no limit
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, most))


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    """For sockets, whose paths must be short, and which a shared drive may not support."""
    parent = "/tmp" if os.access("/tmp", os.W_OK) else None
    with tempfile.TemporaryDirectory(prefix="tlp-server-", dir=parent) as folder:
        if os.geteuid() == 0:
            os.chmod(folder, 0o711)  # for Postgres, which then runs as another user
        yield Path(folder)
