"""Listen on a port until stopped."""

import errno
import logging
import os
import signal
import socket
from contextlib import suppress
from ipaddress import ip_address

from waitress.server import create_server

from cli.dashboard.access import access_for
from cli.dashboard.app import create_app
from cli.dashboard.watcher import Watcher
from cli.terminal import say
from solvers.errors import InputError

_THREADS = 8
_LARGEST_BODY = 1024  # bytes; no page takes any


def serve(db: str, bind: str, port: int, allowed_hosts: list[str]) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a store's copy is removed
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # it warns of any request's wait
    with _listen(bind, port) as listener:
        host, port = listener.getsockname()[:2]
        address = ip_address(host)
        access = access_for(address, [bind, *allowed_hosts])
        watcher = Watcher(db)
        watcher.start()
        server = create_server(
            create_app(watcher, access),
            sockets=[listener],
            threads=_THREADS,
            max_request_body_size=_LARGEST_BODY,
        )
        if not address.is_loopback:
            say("Anyone who has this address can read the results, and traffic is not encrypted.")
        with suppress(KeyboardInterrupt):
            say("Open this address in a browser. Ctrl-C stops the dashboard.")
            print(access.url(address, port), flush=True)
            server.run()


def _listen(bind: str, port: int) -> socket.socket:
    try:
        found = socket.getaddrinfo(bind.strip("[]"), port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise InputError(f'--bind needs an address of this machine, not "{bind}"') from None
    ipv4 = [(family, address) for family, *_, address in found if family == socket.AF_INET]
    family, *_, address = (ipv4 or found)[0]
    try:
        return socket.create_server(address, family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            cure = "choose another with --port, or a free one with --port 0"
            raise InputError(f"port {port} of {bind} is in use; {cure}") from None
        reason = os.strerror(error.errno) if error.errno else error
        cure = "check --bind and --port"
        raise InputError(f"cannot listen on port {port} of {bind}: {reason}; {cure}") from None
