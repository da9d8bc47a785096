"""The times that recovery rests on. All follow the lease, which the environment can lengthen."""

import os

from solvers.errors import InputError
from solvers.kinds import Number

_LEASE_VARIABLE = "TLP_LEASE_SECONDS"
_USUAL_LEASE = 20.0
_LEASE = Number(1, 1_000_000)
_SHORTEST_STALL = 5.0
_LONGEST_SETTLING = 1.0


def lease_seconds() -> float:
    """How long a worker may be silent before its jobs count as lost."""
    given = os.environ.get(_LEASE_VARIABLE)
    try:
        return _LEASE.checked(_LEASE_VARIABLE, float(given)) if given else _USUAL_LEASE
    except ValueError:
        wanted = f"a number of seconds from {_LEASE.least} to {_LEASE.most:,}"
        raise InputError(f"{_LEASE_VARIABLE} must be {wanted}, not {given!r}") from None


def heartbeat_seconds() -> float:
    return lease_seconds() / 8


def stall_seconds() -> float:
    """How long jobs may wait beside an idle slot before that counts as a stall."""
    return max(_SHORTEST_STALL, lease_seconds() / 2)


def outage_seconds() -> float:
    """How long to wait for a service to come back, for those who do not wait for ever."""
    return 6 * lease_seconds()


def settling_seconds() -> float:
    """How long a stop signal may take to get from a job's processes to its worker's."""
    return min(_LONGEST_SETTLING, lease_seconds() / 4)
