"""Installed as sitecustomize, this holds every Python of a command to what SQLite 3.26 can do.

No wheel for our Pythons has so old a SQLite. The lists come from sqlite.org/changes.html.
"""

import os
import re
import sqlite3
from functools import partial

NEWER_SYNTAX = re.compile(
    r"\b(RETURNING|NULLS (FIRST|LAST)|FILTER|MATERIALIZED|DISTINCT FROM|(RIGHT|FULL)( OUTER)? JOIN"
    r"|DROP COLUMN|GENERATED ALWAYS|STRICT|EXCLUDE|GROUPS|VACUUM.* INTO|sqlite_schema)\b"
    r"|->|^UPDATE\b(?!.*\bSELECT\b).*\bFROM\b",
    re.IGNORECASE | re.DOTALL,
)
# Add a function here after checking that 3.26 has it without any compile option.
KNOWN_FUNCTIONS = {"avg", "count", "max", "min", "row_number", "sum"}
KNOWN_FUNCTIONS |= {"coalesce", "julianday", "like"}


class Cursor(sqlite3.Cursor):
    def execute(self, statement, *values):
        return super().execute(logged(statement), *values)

    def executemany(self, statement, values):
        return super().executemany(logged(statement), values)


class Connection(sqlite3.Connection):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999)
        self.setlimit(sqlite3.SQLITE_LIMIT_SQL_LENGTH, 1_000_000)
        self.set_authorizer(authorise)

    def cursor(self):
        return super().cursor(Cursor)


def logged(statement):
    with open(os.environ["STATEMENT_LOG"], "a") as log:
        print(*statement.split(), file=log)
    return statement


def authorise(action, _, name, *__):
    if action == sqlite3.SQLITE_FUNCTION and name.lower() not in KNOWN_FUNCTIONS:
        return sqlite3.SQLITE_DENY
    return sqlite3.SQLITE_OK


if __name__ == "sitecustomize":
    connect = sqlite3.connect
    sqlite3.connect = partial(connect, factory=Connection)
    sqlite3.sqlite_version_info = sqlite3.dbapi2.sqlite_version_info = (3, 26, 0)
