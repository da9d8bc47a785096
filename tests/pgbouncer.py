"""A real PgBouncer in transaction mode, in front of a test's Postgres."""

import socket
import subprocess
from contextlib import contextmanager

from tests.lab import needs
from tests.services import PASSWORD, free_port, wait_for


@contextmanager
def pgbouncer(postgres, connections):
    """Its port. All clients of a database share so many `connections` to the server."""
    program, port = needs("pgbouncer", "/usr/sbin/pgbouncer"), free_port()
    users, config = postgres.folder / f"users-{port}", postgres.folder / f"pgbouncer-{port}.ini"
    users.write_text(f'"tlp" "{PASSWORD}"\n')
    lines = [
        "[databases]",
        f"* = host={postgres.host} port={postgres.port}",
        "[pgbouncer]",
        "listen_addr = 127.0.0.1",
        f"listen_port = {port}",
        "unix_socket_dir =",
        "auth_type = scram-sha-256",
        f"auth_file = {users}",
        "pool_mode = transaction",
        f"default_pool_size = {connections}",
    ]
    config.write_text("\n".join(lines))
    process = subprocess.Popen([program, "--quiet", config], **postgres.user)

    def listens():
        assert process.poll() is None, "PgBouncer did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    try:
        wait_for(listens)
        yield port
    finally:
        process.kill()
        process.wait()
