"""The broker. The store knows every pending job, so the broker needs to keep nothing."""

from pathlib import Path

from runner.queues.valkey import valkey_program
from runner.server.access import Access
from runner.server.processes import Service

SOCKET = "broker"


def valkey_service(folder: Path, scratch: Path, access: Access, address: str | None) -> Service:
    """Without an address it has only its socket in `scratch`."""
    settings = [f"requirepass {access.broker_password}", 'save ""', "loglevel warning"]
    if address is None:
        settings += ["port 0", f"unixsocket {SOCKET}", "unixsocketperm 700"]
    else:
        settings += [f"bind {address}", f"port {access.broker_port}"]
    return Service(
        name="Valkey",
        command=[valkey_program(), "-"],
        log=folder / "valkey.log",
        input_text="\n".join(settings) + "\n",
        popen_options={"cwd": scratch},
    )
