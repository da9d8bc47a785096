"""The times that recovery rests on. A slow network may need longer ones, so the environment can set them."""

import os

from solvers.errors import InputError


def lease_seconds() -> float:
    """How long a worker may be silent before its jobs count as lost."""
    return _setting("TLP_LEASE_SECONDS", 20)


def heartbeat_seconds() -> float:
    return lease_seconds() / 8


def visibility_seconds() -> float:
    """When Redis delivers an unfinished message again. That is harmless: its jobs are claimed already."""
    return _setting("TLP_VISIBILITY_SECONDS", 3600)


def _setting(name: str, default: float) -> float:
    try:
        if 1 <= (seconds := float(os.environ.get(name) or default)) <= 1e6:
            return seconds
    except ValueError:
        pass
    raise InputError(f"{name} must be a number of seconds from 1 to 1,000,000, not {os.environ[name]!r}")
