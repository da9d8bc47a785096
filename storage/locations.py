"""What `--db` names: a SQLite file, or a Postgres database by any URL that libpq takes."""

import os
import re
from contextlib import suppress
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from solvers.errors import InputError
from storage.errors import HOSTS, NoStoreError, ReadOnlyStoreError, malformed_url

_KINDS = "the store must be a file's path or a postgresql:// URL"

# libpq ends a password at the first @ or /. The rest of one that holds either would become a host
# or a database, which errors repeat. So would a password option that precedes the first /.
_PASSWORD_ENDS_CLEARLY = re.compile(
    rf"(?![^@/]*\?\w+=[^/]*@)([^@/\s]*@)?{HOSTS}(/[^@?]*)?(\?.*)?"
    r"|[^:?]*/[^:?]*(\?.*)?"  # without a colon there is no password
)
_MAY_HOLD_PASSWORD = re.compile("password=|:.*@", re.IGNORECASE)
_SPACE_IN_PASSWORD_OPTION = re.compile(r"password=[^&]*\s", re.IGNORECASE)
_PORT_IN_HOST_OPTION = re.compile(r"[?&]host=[\w.-]+:\d+(&|$)")

# SQLAlchemy's spelling of a space, as in -c+a=1+-c+b=2, which libpq leaves as it is.
_PLUS_FOR_SPACE = re.compile(r"(?<=-c)\+|\+(?=-[c-])")


def parse_location(location: str) -> Path | URL:
    """A SQLite file's path, or a Postgres URL whose query holds all of libpq's parameters."""
    if "://" not in location:
        # A mistyped URL must not become a path, which messages show in full.
        if location in ("", ":memory:") or _MAY_HOLD_PASSWORD.search(location):
            raise InputError(_KINDS)
        return Path(os.path.abspath(os.path.expanduser(location)))
    scheme, _, rest = location.partition("://")
    backend = scheme.partition("+")[0]
    if backend == "sqlite":
        with suppress(ArgumentError, ValueError):
            return parse_location(make_url(location).database or "")
    if backend not in ("postgres", "postgresql"):
        raise InputError(f'{_KINDS}, not "{scheme}://"' if scheme.isalnum() else _KINDS)
    if not _PASSWORD_ENDS_CLEARLY.fullmatch(rest) or _SPACE_IN_PASSWORD_OPTION.search(rest):
        raise malformed_url("store's")
    return URL.create("postgresql+psycopg", query=_parameters(f"postgresql://{rest}"))


def _parameters(url: str) -> dict[str, str]:
    from psycopg import ProgrammingError
    from psycopg.conninfo import conninfo_to_dict, make_conninfo

    found = None
    if not _PORT_IN_HOST_OPTION.search(url):
        with suppress(ProgrammingError, ValueError):  # libpq's message would quote the password
            found = conninfo_to_dict(url)
    if found is None:
        try:
            found = conninfo_to_dict(make_conninfo("", **_as_sqlalchemy_reads(url)))
        except ProgrammingError as error:
            # This names an unknown option, which must not be the end of a password.
            query = url.partition("?")[2]
            if "@" in query or "password=" in query:
                raise malformed_url("store's") from None
            raise InputError(f"the store's URL has an {str(error).strip()}") from None
    parameters = {name: str(value) for name, value in found.items()}
    if "options" in parameters:
        parameters["options"] = _PLUS_FOR_SPACE.sub(" ", parameters["options"])
    return parameters


def _as_sqlalchemy_reads(url: str) -> dict[str, str]:
    """Its spellings are taken too: a bare = or % in a value, and ?host=one:5432&host=two:5432."""
    from sqlalchemy.dialects.postgresql.psycopg import PGDialect_psycopg

    try:
        dialect = PGDialect_psycopg()  # type: ignore[no-untyped-call]
        _, parameters = dialect.create_connect_args(make_url(url))  # type: ignore[no-untyped-call]
    except (ArgumentError, ValueError):
        raise malformed_url("store's") from None
    if not all(name.isidentifier() for name in parameters):
        raise malformed_url("store's")
    return dict(parameters)


def check_file(file: Path, name: str, create: bool) -> None:
    """Refuse a path that cannot hold the store."""
    if os.path.isdir(file):
        raise InputError(f"{name} is a folder; --db takes a file's path or a postgresql:// URL")
    if not os.path.exists(file):
        if not create:
            cure = "start an experiment with tlp-exp launch, or give --db"
            raise NoStoreError(f"there is no store at {name}; {cure}")
        if not os.path.isdir(file.parent):
            raise ReadOnlyStoreError(name, f"there is no folder {file.parent}")
    existing = filter(os.path.exists, (file, file.parent))
    if create and not all(os.access(path, os.W_OK) for path in existing):
        raise ReadOnlyStoreError(name, "permission denied; choose another path with --db")
