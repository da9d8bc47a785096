"""A broker's URL, checked and put in the form that Kombu takes."""

import re
from urllib.parse import parse_qsl, urlsplit

from solvers.errors import InputError, unknown
from storage.errors import check_url, redact

_EXAMPLE = "redis://:password@host:6379/0"
_OPTIONS = ("ssl_ca_certs", "ssl_cert_reqs", "ssl_certfile", "ssl_keyfile", "virtual_host")
_CHECKS = ("required", "optional", "none")
_CHECK_SPELLINGS = (*_CHECKS, *(f"CERT_{check.upper()}" for check in _CHECKS))


def checked_broker_url(url: str) -> str:
    check_url(url, "broker's")
    scheme, _, rest = url.partition("://")
    if re.match("[^:/]*@", rest):
        raise InputError(f"the broker's URL needs a colon before its password: {_EXAMPLE}")
    query = rest.partition("?")[2]
    _check_options(query)
    if scheme in ("unix", "redis+socket"):
        return f"redis+socket://{rest}"
    if scheme not in ("redis", "rediss") or not rest:
        example = f"{_EXAMPLE} (or rediss:// for TLS)"
        raise InputError(f"the broker must be a Redis URL, such as {example}")
    _check_numbers(url)
    if scheme == "rediss" and "ssl_cert_reqs=" not in query:
        separator = "&" if query else "?"
        return f"{url}{separator}ssl_cert_reqs=required"  # Kombu would not check the certificate
    return url


def _check_options(query: str) -> None:
    for name, value in parse_qsl(query, keep_blank_values=True):
        if name not in _OPTIONS:
            raise InputError(f"the broker's URL: {unknown('option', name, _OPTIONS)}")
        if name == "ssl_cert_reqs" and value not in _CHECK_SPELLINGS:
            raise InputError(f"the broker's URL: ssl_cert_reqs must be one of {', '.join(_CHECKS)}")


def _check_numbers(url: str) -> None:
    try:
        parts = urlsplit(url)
        _ = parts.port, int(parts.path.strip("/") or 0)
    except ValueError:
        fault = "its port and database must be numbers"
        raise InputError(f"{redact(url)} is no valid Redis URL: {fault}") from None
