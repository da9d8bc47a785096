"""The address that the server listens on, and its ports."""

import errno
import re
import secrets
import socket
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address
from typing import NamedTuple, Self

from solvers.errors import InputError

LOOPBACK = "127.0.0.1"

# Below the ports of outgoing connections, so that they are still free when the server restarts.
_PORTS = range(10_000, 30_000)
_WAITING_CONNECTIONS = 1024
_HOST_NAME = re.compile(r"[\w-]{1,63}(\.[\w-]{1,63})*", re.ASCII)


class Network(NamedTuple):
    address: IPv4Address | IPv6Address  # to listen on
    advertised: str  # the name or address that workers are told

    @classmethod
    def of(cls, bind: str, advertise: str | None) -> Self:
        address = _resolved(bind)
        usual = socket.gethostname() if address.is_unspecified else bind
        return cls(address, _checked_host(usual if advertise is None else advertise))

    @property
    def own_host(self) -> str:
        """How the server reaches itself, for the advertised name may mean nothing here."""
        if not self.address.is_unspecified:
            return str(self.address)
        return LOOPBACK if self.address.version == 4 else "::1"

    def listen(self, port: int, role: str) -> socket.socket:
        """`role` is `db` or `broker`, as in the option that sets the port."""
        try:
            return self._listener(port)
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                cure = f"stop the program that has it, or choose another with --{role}-port"
                raise InputError(f"port {port} on {self.address} is in use; {cure}") from None
            if error.errno == errno.EADDRNOTAVAIL:
                problem = f"--bind: {self.address} is no address of this machine"
                raise InputError(f"{problem}; give one that is, or 0.0.0.0 for all") from None
            raise InputError(f"cannot listen on port {port} of {self.address}: {error}") from None

    def free_port(self, taken: int | None) -> int:
        while True:
            port = secrets.choice(_PORTS)
            try:
                self._listener(port).close()
            except OSError as error:
                if error.errno == errno.EADDRINUSE:
                    continue
            if port != taken:
                return port  # `listen` explains any other error

    def _listener(self, port: int) -> socket.socket:
        is_ipv6 = self.address.version == 6
        return socket.create_server(
            (str(self.address), port),
            family=socket.AF_INET6 if is_ipv6 else socket.AF_INET,
            backlog=_WAITING_CONNECTIONS,
            dualstack_ipv6=is_ipv6 and self.address.is_unspecified,
        )


def host_and_port(host: str, port: int) -> str:
    """As a URL has them."""
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _resolved(bind: str) -> IPv4Address | IPv6Address:
    with suppress(ValueError):
        return ip_address(bind.strip("[]"))
    if _HOST_NAME.fullmatch(bind):
        with suppress(OSError):
            return ip_address(socket.gethostbyname(bind))
    raise InputError(f'--bind takes an address of this machine, or 0.0.0.0 for all, not "{bind}"')


def _checked_host(host: str) -> str:
    try:
        address = ip_address(host.strip("[]"))
    except ValueError:
        if _HOST_NAME.fullmatch(host):
            return host
    else:
        if not address.is_unspecified:
            return str(address)
    wanted = "the name or address by which workers reach this machine, without a port"
    raise InputError(f'--advertise takes {wanted}, not "{host}"')
