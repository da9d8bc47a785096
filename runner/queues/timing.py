"""The times that recovery rests on. A slow network may need longer ones, so the environment can set them."""

import os

from solvers.errors import InputError

_SHORTEST_STALL = 5.0
_LONGEST_SETTLING = 1.0


def lease_seconds() -> float:
    """How long a worker may be silent before its jobs count as lost."""
    return _setting("TLP_LEASE_SECONDS", 20)


def heartbeat_seconds() -> float:
    return lease_seconds() / 8


def stall_seconds() -> float:
    """How long jobs may wait beside an idle slot before that counts as a stall."""
    return max(_SHORTEST_STALL, lease_seconds() / 2)


def settling_seconds() -> float:
    """How long a stop signal may take to get from a job's processes to its worker's."""
    return min(_LONGEST_SETTLING, lease_seconds() / 4)


def _setting(name: str, default: float) -> float:
    try:
        if 1 <= (seconds := float(os.environ.get(name) or default)) <= 1e6:
            return seconds
    except ValueError:
        pass
    raise InputError(f"{name} must be a number of seconds from 1 to 1,000,000, not {os.environ[name]!r}")
