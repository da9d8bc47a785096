"""The passwords and ports, which stay the same from one start to the next."""

import json
import secrets
from dataclasses import asdict, dataclass
from pathlib import Path

from runner.private_files import write_private
from runner.server.network import Network, host_and_port
from solvers.errors import InputError

ACCOUNT = "tlp"  # the name of the Postgres role, and of its database
FILE_NAME = "access.json"

_PASSWORD_BYTES = 24


@dataclass(frozen=True, repr=False)
class Access:
    db_password: str
    broker_password: str
    db_port: int
    broker_port: int

    def db_url(self, host: str, certificate_path: str | None) -> str:
        place = host_and_port(host, self.db_port)
        url = f"postgresql://{ACCOUNT}:{self.db_password}@{place}/{ACCOUNT}"
        if certificate_path is None:
            return url
        return f"{url}?sslmode=verify-full&sslrootcert={certificate_path}"

    def broker_url(self, host: str, certificate_path: str | None) -> str:
        rest = f":{self.broker_password}@{host_and_port(host, self.broker_port)}/0"
        if certificate_path is None:
            return f"redis://{rest}"
        return f"rediss://{rest}?ssl_ca_certs={certificate_path}"

    def save(self, folder: Path) -> None:
        write_private(folder / FILE_NAME, json.dumps(asdict(self), indent=2) + "\n")


def chosen_access(
    folder: Path, network: Network, db_port: int | None, broker_port: int | None
) -> Access:
    """The folder's, or a new one. A port that is given replaces the folder's."""
    if earlier := _saved(folder / FILE_NAME):
        passwords = earlier.db_password, earlier.broker_password
        db_port = db_port or earlier.db_port
        broker_port = broker_port or earlier.broker_port
    else:
        passwords = secrets.token_hex(_PASSWORD_BYTES), secrets.token_hex(_PASSWORD_BYTES)
        db_port = db_port or network.free_port(taken=broker_port)
        broker_port = broker_port or network.free_port(taken=db_port)
    if db_port == broker_port:
        cure = "change --db-port or --broker-port"
        raise InputError(f"the store and the broker cannot both have port {db_port}; {cure}")
    return Access(*passwords, db_port, broker_port)


def _saved(file: Path) -> Access | None:
    try:
        return Access(**json.loads(file.read_bytes()))
    except FileNotFoundError:
        return None
    except (ValueError, TypeError):
        cure = "delete it for new passwords and ports; the results stay"
        raise InputError(f"{file} is damaged; {cure}") from None
