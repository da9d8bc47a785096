"""Failures of a service, and messages that never show its password."""

import re
from collections.abc import Iterator
from urllib.parse import unquote

from solvers.errors import InputError

_HOST = r"(?:\[[^\]@/]*\]|[^\[@/:,?]*)(?::\d*)?"
HOSTS = rf"{_HOST}(?:,{_HOST})*"  # with their ports, as libpq lists them

_AFTER_SCHEME = re.compile(r"(?<=://)\S+")
_UP_TO_OPTIONS = re.compile(rf"(?:[^@/]*@)?{HOSTS}/[^@/?]*\?(?=[\w%]+=)")
_OPTION = re.compile(r"(?<![\w%])([\w%]+)=(?=([^&\s]+))")
_ENDS_USER_INFO = re.compile(r"[@/?#\s\[\]]")
_PORT_IS_NO_NUMBER = re.compile(r"[^/@\[]*:[^/@]*[^0-9/?@][^/@]*(/|$)")
_SECRET_OPTIONS = ("password", "oauth_client_secret", "scram_client_key", "scram_server_key")


class ServiceError(RuntimeError):
    """The store or the broker cannot be used now. Nothing already stored is lost."""


class NoStoreError(InputError):
    """Nothing has been launched there yet."""


class ReadOnlyStoreError(InputError):
    def __init__(self, name: str, reason: str) -> None:
        super().__init__(name, reason)

    def __str__(self) -> str:
        return "the store {} cannot be written: {}".format(*self.args)


class StoreFullError(ServiceError):
    """Waiting will not help."""


class StoreReplacedError(ServiceError):
    """Another store has taken this one's place, so the ids in hand mean other things."""

    def __str__(self) -> str:
        return f"the store {self.args[0]} was replaced or upgraded; start this again"


def redact(text: str) -> str:
    """Hide the passwords of the URLs in a text."""
    shown, position = "", 0
    for start, end in sorted(_secrets(text)):
        if start >= position:
            shown += f"{text[position:start]}***"
        position = max(position, end)
    return shown + text[position:]


def _secrets(text: str) -> Iterator[tuple[int, int]]:
    """Where each starts and ends. They may overlap."""
    for option in _OPTION.finditer(text):
        if unquote(option[1]).lower().endswith(_SECRET_OPTIONS):
            yield option.span(2)
    for scheme in re.finditer("://", text):
        if url := _AFTER_SCHEME.match(text, scheme.end()):
            # An @ in an option ends no password. In a malformed URL, any @ may.
            head = (_UP_TO_OPTIONS.match(url[0]) or url)[0]
            if password := re.match("[^:/]*:(.*)@", head):
                yield url.start() + password.start(1), url.start() + password.end(1)


def check_url(url: str, what: str) -> None:
    """Refuse a URL whose password a parser would take for part of the host, and so show."""
    rest = url.partition("://")[2]
    user_info, _, _ = rest.rpartition("@")
    has_unencoded_password = ":" in user_info and _ENDS_USER_INFO.search(user_info)
    if has_unencoded_password or _PORT_IS_NO_NUMBER.match(rest.partition("?")[0]):
        raise malformed_url(what)


def malformed_url(what: str) -> InputError:
    return InputError(
        f"the {what} URL is malformed; write scheme://user:password@host:port/name?option=value, "
        "and percent-encode any of @ / ? # [ ] & and spaces in the password and the name"
    )
