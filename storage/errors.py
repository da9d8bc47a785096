"""Failures of a service, and messages that never show its password."""

import re

from solvers.errors import InputError

_USER_INFO = re.compile(r"(://[^:/@\s]*:)\S*@")
_PASSWORD_OPTION = re.compile(r"(password=)[^&\s]+", re.IGNORECASE)


class ServiceError(RuntimeError):
    """The store or the broker cannot be used now. Nothing already stored is lost."""


class NoStoreError(InputError):
    """Nothing has been launched there yet."""


class StoreFullError(ServiceError):
    """Waiting will not help."""


class StoreReplacedError(ServiceError):
    """Another store has taken this one's place, so the ids in hand mean other things."""


def redact(text: str) -> str:
    """Hide the passwords of the URLs in a text."""
    return _PASSWORD_OPTION.sub(r"\1***", _USER_INFO.sub(r"\1***@", text))


def check_url(url: str, what: str) -> None:
    """Refuse a URL whose password a parser would take for part of the host, and so repeat in its errors."""
    rest = url.partition("://")[2]
    user_info, at, _ = rest.rpartition("@")
    if (at and re.search(r"[@/?#\s\[\]]", user_info) and ":" in user_info) or re.match(
        r"[^/@\[]*:[^/@]*[^0-9/?@][^/@]*(/|$)", rest.partition("?")[0]
    ):
        raise InputError(
            f"the {what} URL is malformed; write scheme://user:password@host:port/name, and percent-encode any of "
            "@ / ? # [ ] and spaces in the password"
        )
