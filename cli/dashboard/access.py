"""Who may see the pages: the check of the Host header, and the token."""

import hashlib
import os
import re
import secrets
import socket
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address
from typing import TypeAlias
from urllib.parse import urlencode

from solvers.errors import InputError

Address: TypeAlias = IPv4Address | IPv6Address

TOKEN_VARIABLE = "TLP_DASHBOARD_TOKEN"

_SHORTEST_TOKEN = 16
_HOST_AND_PORT = re.compile(r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[\w.-]+?)\.?)(?::\d+)?")


@dataclass(frozen=True)
class Access:
    names: frozenset[str] = frozenset({"localhost"})
    any_address: bool = False  # not only those of loopback
    token: str | None = None

    def knows_host(self, header: str) -> bool:
        """Another site could point its own name at this machine, and so read the pages.

        The port is not checked, since a tunnel may have another.
        """
        host = _host(header)
        if host in self.names:
            return True
        try:
            return ip_address(host).is_loopback or self.any_address
        except ValueError:
            return False

    @property
    def cookie(self) -> str:
        """What a browser keeps in place of the token."""
        return _digest(self.token or "")

    def takes_token(self, token: str) -> bool:
        return self.takes_cookie(_digest(token))

    def takes_cookie(self, cookie: str) -> bool:
        return secrets.compare_digest(cookie.encode(errors="replace"), self.cookie.encode())

    def url(self, address: Address, port: int) -> str:
        host = f"[{address}]" if address.version == 6 else str(address)
        if address.is_unspecified:
            host = socket.gethostname()
        query = f"?{urlencode({'token': os.fsencode(self.token)})}" if self.token else ""
        return f"http://{host}:{port}/{query}"


def access_for(address: Address, more_names: list[str]) -> Access:
    """For a server that listens on this address."""
    names = ["localhost", *more_names]
    token = os.environ.get(TOKEN_VARIABLE) or None
    if token and len(token) < _SHORTEST_TOKEN:
        raise InputError(f"{TOKEN_VARIABLE} needs at least {_SHORTEST_TOKEN} characters")
    if not address.is_loopback:
        own_name = socket.gethostname()
        names += [own_name, own_name.partition(".")[0]]
        token = token or secrets.token_urlsafe()
    hosts = frozenset(filter(None, map(_host, names)))
    return Access(hosts, any_address=not address.is_loopback, token=token)


def _host(header: str) -> str:
    """Empty if the header is malformed."""
    found = _HOST_AND_PORT.fullmatch(header.lower())
    return (found["ipv6"] or found["name"]) if found else ""


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
