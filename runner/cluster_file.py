"""Where the store and the broker are: as options, variables or a cluster file say."""

import io
import os
import re
import shlex
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from solvers.errors import InputError
from solvers.formats.text import decode

DEFAULT_DB = "tlp-results.db"
DB_VARIABLE, BROKER_VARIABLE, CLUSTER_VARIABLE = "TLP_DB", "TLP_BROKER", "TLP_CLUSTER"
HEADING = "# Written by tlp-exp server. Whoever has this file can read and change the results."

_CERTIFICATE_KEY = "TLP_CERTIFICATE"
_CERTIFICATE_LINE = re.compile(rf"^[ \t]*(export +)?{_CERTIFICATE_KEY} *=", re.MULTILINE)
_CERTIFICATE_PATH = re.compile(r"(?<=[?&])(sslrootcert|ssl_ca_certs)=[^&]*")
_MOST_BYTES = 100_000


class NoClusterFileError(InputError):
    """Its server may still be starting."""


class Services(NamedTuple):
    db: str
    broker: str | None


class Whereabouts(NamedTuple):
    """What the user gave as options, or in Python as arguments."""

    db: str | None = None
    broker: str | None = None
    cluster: str | None = None

    @property
    def cluster_file(self) -> str | None:
        return self.cluster or os.environ.get(CLUSTER_VARIABLE) or None

    def store(self) -> str:
        found = self._find(self.db, DB_VARIABLE)
        return DEFAULT_DB if found is None else found

    def services(self) -> Services:
        return Services(self.store(), self._find(self.broker, BROKER_VARIABLE))

    def _find(self, given: str | None, variable: str) -> str | None:
        """An option beats a variable. Of two options, or two variables, the cluster file loses."""
        if given is not None:
            return given
        if not self.cluster and os.environ.get(variable):
            return os.environ[variable]
        return _read(self.cluster_file)[variable] if self.cluster_file else None


def cluster_text(db: str, broker: str, certificate: str | None) -> str:
    """A shell can source it. With a certificate it is a PEM file too, which the URLs name."""
    lines = [
        HEADING,
        f"{BROKER_VARIABLE}={shlex.quote(broker)}",
        f"{DB_VARIABLE}={shlex.quote(db)}",
    ]
    if certificate:
        lines.append(f"{_CERTIFICATE_KEY}='\n{certificate}'")
    return "\n".join(lines) + "\n"


def path_in_url(file: str | Path) -> str:
    return quote(os.fsencode(os.path.abspath(file)))


def _read(name: str) -> dict[str, str]:
    from dotenv.parser import parse_stream

    file = os.path.expanduser(name)
    saved = _content(file)
    text = _decoded(file, saved)
    values = {line.key: line.value for line in parse_stream(io.StringIO(text))}
    urls = {key: values.get(key) or "" for key in (DB_VARIABLE, BROKER_VARIABLE)}
    for key, url in urls.items():
        if not url:
            raise _wrong_file(file, f"it has no line {key}=...")
    if not _CERTIFICATE_LINE.search(text):  # `values` lacks one whose closing quote is lost
        return urls

    from runner.cluster_certificate import certificate_path

    # The file may have been copied since the server wrote its own path into the URLs.
    path = certificate_path(file, saved, values.get(_CERTIFICATE_KEY) or "")
    here = rf"\1={path_in_url(path)}"
    return {key: _CERTIFICATE_PATH.sub(here, url) for key, url in urls.items()}


def _content(file: str) -> bytes:
    try:
        with open(file, "rb") as stream:
            data = stream.read(_MOST_BYTES + 1)
    except FileNotFoundError:
        cure = "tlp-exp server writes it once it is ready"
        raise NoClusterFileError(f"there is no cluster file {file}; {cure}") from None
    except OSError as error:
        raise InputError(f"cannot read the cluster file {file}: {error.strerror}") from None
    if len(data) > _MOST_BYTES:
        raise _wrong_file(file, f"it is past the limit of {_MOST_BYTES:,} bytes")
    return data


def _decoded(file: str, data: bytes) -> str:
    try:
        return decode(data).text
    except InputError as error:
        raise _wrong_file(file, str(error)) from None


def _wrong_file(file: str, reason: str) -> InputError:
    cure = "give the one that tlp-exp server wrote"
    return InputError(f"{file} is no cluster file ({reason}); {cure}")
