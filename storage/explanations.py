"""Turn a database's error into one that names the cause and the cure."""

import os
from pathlib import Path

from sqlalchemy.exc import DBAPIError

from solvers.errors import InputError
from storage import file_systems, side_files
from storage.errors import ReadOnlyStoreError, ServiceError, StoreFullError, redact

_LOCK_FAILURES = (
    "SQLITE_IOERR_LOCK",
    "SQLITE_IOERR_RDLOCK",
    "SQLITE_IOERR_UNLOCK",
    "SQLITE_IOERR_CHECKRESERVEDLOCK",
)
_ACCESS_FAILURES = ("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_IOERR")

# Postgres's codes, from its manual's appendix A.
_DISK_FULL = "53100"
_NO_PRIVILEGE = "42501"
_READ_ONLY = "25006"
_NO_SCHEMA = "3F000"
_UNTRANSLATABLE = "22P05"


def explain(error: DBAPIError, name: str, file: Path | None) -> Exception:
    reason = redact(str(error.orig).strip().split("\n")[0])
    sqlite_code = getattr(error.orig, "sqlite_errorname", None)
    code = sqlite_code or getattr(error.orig, "sqlstate", None) or ""
    if file and (beside := _trouble_beside(file, name, code, reason)):
        return beside
    if code.startswith(("SQLITE_FULL", "SQLITE_IOERR", _DISK_FULL)):
        return StoreFullError(
            f"cannot write to the store {name}: its disk is full or failing ({reason}). What it "
            "holds is safe; free some space, then run the same command again"
        )
    if code == "SQLITE_NOTADB":
        return InputError(f"{name} is not a tlp-exp store; choose another path with --db")
    if code.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", _NO_PRIVILEGE, _READ_ONLY)):
        return ReadOnlyStoreError(name, reason)
    if code.startswith("SQLITE_CORRUPT"):
        return InputError(
            f"the store {name} is damaged: {reason}. Restore it from a copy, or keep it and "
            "choose another path with --db"
        )
    if code == _NO_SCHEMA:
        return InputError(
            f"the store {name} cannot be made: no schema on the search path exists and is yours "
            "to use. Create it, or change search_path in PGOPTIONS or the URL's options"
        )
    if code == _UNTRANSLATABLE:
        return InputError(
            f"the store {name} cannot hold a name or path of this experiment ({reason}). Nothing "
            "of it was stored; rename that, or use a database created with ENCODING 'UTF8'"
        )
    if "unsupported startup parameter" in reason:
        reason += (
            ". PgBouncer does not pass on PGOPTIONS or a URL's options; "
            "set them in the database, with ALTER ROLE ... SET"
        )
    return ServiceError(f"cannot use the store {name}: {reason}")


def unencodable(error: UnicodeError, name: str) -> InputError:
    """Such as the name of a file that is not in UTF-8, or a host's name that DNS cannot take."""
    if isinstance(error, UnicodeEncodeError) and error.encoding == "utf-8":
        problem = "a name or path has bytes that are not UTF-8; rename it"
    else:
        problem = "its host's name, or a text in it, is not valid"
    return InputError(f"cannot use the store {name}: {problem}")


def _trouble_beside(file: Path, name: str, code: str, reason: str) -> InputError | None:
    """SQLite blames the disk or the store for what is wrong with locks and side files."""
    if code in _LOCK_FAILURES:
        return file_systems.no_locks(file, name, code)
    if code == "SQLITE_IOERR_SHMMAP" and not file_systems.is_local(file):
        return InputError(
            f"cannot read the store {name}: it is in WAL mode, which its file system "
            f"({file_systems.kind(file)}) lacks. Copy it and its -wal file to a folder of yours"
        )
    if code == "SQLITE_READONLY_ROLLBACK" and not side_files.is_writable(file):
        return InputError(
            f"cannot read the store {name}: {file}-journal holds an unfinished write. Copy both "
            "files to a folder of yours, or have their owner run tlp-exp status"
        )
    if not code.startswith(_ACCESS_FAILURES):
        return None
    # A store that we may not write is its own obstacle, unless its -wal file cannot even be read.
    hidden_wal = side_files.wal_has_content(file) and not os.access(f"{file}-wal", os.R_OK)
    may_be_side_file = side_files.is_writable(file) or hidden_wal
    if may_be_side_file and (obstacle := side_files.obstacle(file)):
        return InputError(f"cannot use the store {name} ({reason}): {obstacle}")
    return None
