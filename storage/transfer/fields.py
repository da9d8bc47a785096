"""What moves with a job. It is read from the schema, so a new column of results moves too."""

from typing import Any, NamedTuple

from sqlalchemy import BigInteger, Column

from storage.results import COLUMNS
from storage.schema import jobs, results, workers

_LARGEST_INTEGER = 2**31 - 1
_LARGEST_BIG_INTEGER = 2**63 - 1
_LARGEST_FLOAT = 1e12  # more than any run's seconds, and far from overflowing a sum


class Field(NamedTuple):
    kind: type
    most: float  # for a number, which is also never below 0


def _field(column: Column[Any]) -> Field:
    if column.type.python_type is float:
        return Field(float, _LARGEST_FLOAT)
    is_big = isinstance(column.type, BigInteger)
    return Field(column.type.python_type, _LARGEST_BIG_INTEGER if is_big else _LARGEST_INTEGER)


# A job's limits, claim and losses stay behind: they steer workers, and describe no result.
JOB_FIELDS = ("seed", "status", "attempts", "failure", "error")
WORKER_FIELDS = ("host", "cpu", "versions")
RESULT_FIELDS = tuple(column.name for column in results.c if not column.primary_key)

FIELDS = {
    name: _field(table.c[name])
    for table, names in ((jobs, JOB_FIELDS), (workers, WORKER_FIELDS), (results, RESULT_FIELDS))
    for name in names
}

NOT_EXPORTED = tuple(name for name in RESULT_FIELDS if name not in COLUMNS)
