"""A process that takes TLS connections, and passes their bytes to a service's local socket.

It reads none of them, so the service itself still asks for the password.
"""

import asyncio
import socket
import ssl
import struct
import sys
from contextlib import suppress
from typing import Any

# From the Postgres manual's "Message Formats". A client first asks, in the clear, to encrypt.
_ASKS_FOR_TLS = struct.pack("!ii", 8, 80877103)
_ASKS_FOR_KERBEROS = struct.pack("!ii", 8, 80877104)
_YES, _NO = b"S", b"N"
_LENGTH_BYTES = 4  # a message's length counts itself
_REFUSAL_FIELDS = b"SFATAL\0C28000\0Mthis server takes only encrypted connections\0\0"
_REFUSAL = b"E" + struct.pack("!i", _LENGTH_BYTES + len(_REFUSAL_FIELDS)) + _REFUSAL_FIELDS

_GREETING_SECONDS = 30
_PAUSE_SECONDS = 0.1
# Notice within two minutes that a worker's machine is gone, which frees its place in Postgres.
_KEEPALIVE = {"TCP_KEEPIDLE": 60, "TCP_KEEPINTVL": 10, "TCP_KEEPCNT": 6}


class _End(asyncio.Protocol):
    """One of a pair. What it receives the other sends, and when it closes so does the other."""

    def __init__(self) -> None:
        self._transport: Any = None
        self._other: Any = None
        self._early: list[bytes] = []  # received before there was another end
        self._is_lost = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport

    def pass_to(self, other: asyncio.BaseTransport) -> None:
        self._other = other
        self._other.write(b"".join(self._early))
        self._early.clear()
        if self._is_lost:
            other.close()
        else:
            self._transport.resume_reading()

    def data_received(self, data: bytes) -> None:
        if self._other is None:
            self._early.append(data)
            self._transport.pause_reading()
        elif not self._other.is_closing():
            self._other.write(data)

    def pause_writing(self) -> None:
        if not self._other.is_closing():
            self._other.pause_reading()

    def resume_writing(self) -> None:
        if not self._other.is_closing():
            self._other.resume_reading()

    def connection_lost(self, _: Exception | None) -> None:
        self._is_lost = True
        if self._other is not None:
            self._other.close()


class Relay:
    def __init__(self, service_socket: str, certificate_file: str, is_postgres: bool) -> None:
        self._service_socket = service_socket
        self._is_postgres = is_postgres
        self._context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self._context.load_cert_chain(certificate_file)

    async def serve(self, listener: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        listener.setblocking(False)
        greetings: set[asyncio.Task[None]] = set()  # the loop keeps no hold on its tasks
        while True:
            try:
                client, _ = await loop.sock_accept(listener)
            except OSError:  # such as too many open files
                await asyncio.sleep(_PAUSE_SECONDS)
                continue
            greeting = loop.create_task(self._greet(client))
            greetings.add(greeting)
            greeting.add_done_callback(greetings.discard)

    async def _greet(self, client: socket.socket) -> None:
        with client, suppress(OSError, TimeoutError):
            async with asyncio.timeout(_GREETING_SECONDS):
                _keep_alive(client)
                if not self._is_postgres or await _agrees_to_tls(client):
                    await self._join(client.dup())  # a copy, which its transport will close

    async def _join(self, client: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        outer, outer_end = await loop.connect_accepted_socket(_End, client, ssl=self._context)
        try:
            inner, inner_end = await loop.create_unix_connection(_End, self._service_socket)
        except BaseException:
            outer.abort()
            raise
        inner_end.pass_to(outer)
        outer_end.pass_to(inner)


async def _agrees_to_tls(client: socket.socket) -> bool:
    """Reads no byte past the request, so nothing sent in the clear can pass for encrypted."""
    loop = asyncio.get_running_loop()
    request = await loop.sock_recv(client, len(_ASKS_FOR_TLS))
    if request == _ASKS_FOR_KERBEROS:
        await loop.sock_sendall(client, _NO)
        request = await loop.sock_recv(client, len(_ASKS_FOR_TLS))
    agrees = request == _ASKS_FOR_TLS
    await loop.sock_sendall(client, _YES if agrees else _REFUSAL)
    return agrees


def _keep_alive(client: socket.socket) -> None:
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    client.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for name, value in _KEEPALIVE.items():
        if hasattr(socket, name):
            client.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)


if __name__ == "__main__":
    descriptor, service_socket, certificate_file, role = sys.argv[1:]
    relay = Relay(service_socket, certificate_file, is_postgres=role == "db")
    asyncio.run(relay.serve(socket.socket(fileno=int(descriptor))))
