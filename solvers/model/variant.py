"""What all algorithms have in common, built in or a user's: how one is set up, and what a run returns."""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple, Protocol

from solvers.errors import InputError, unknown
from solvers.model.instance import Instance, digest

DISTANCES = ("d1", "d2", "d3", "d4", "d5")
MAX_SEED = 2**31 - 1
MAX_SECONDS = 10_000_000
MAX_MEGABYTES = 10**8


@dataclass(frozen=True)
class Variant:
    """An algorithm with everything that shapes its result, except the instance and the seed."""

    algorithm: str
    revision: str
    distance: str | None
    parameters: str  # JSON with sorted keys
    time_limit: float | None

    @cached_property
    def arguments(self) -> Mapping[str, Any]:
        return dict(json.loads(self.parameters))

    @property
    def digest(self) -> str:
        """The variant's identity in the store."""
        fields = [self.algorithm, self.revision, self.distance, self.parameters, self.time_limit]
        return hashlib.sha256(json.dumps(fields).encode()).hexdigest()[:32]


class Outcome(NamedTuple):
    """What an algorithm returns, before it is recounted."""

    sequence: Iterable[int]
    cpu_seconds: float
    wall_seconds: float
    evaluations: int | None = None
    optimal: bool = False
    improvements: tuple[tuple[float, int, int], ...] = ()  # seconds, evaluations, setups


class AlgorithmError(Exception):
    """A run failed, for a reason that needs no traceback."""


class TimeLimitError(AlgorithmError):
    """A run had no sequence when its time was up."""


class CutShortError(AlgorithmError):
    """Something outside a run spoilt it, so it should be run again."""


class Algorithm(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def revision(self) -> str:
        """Changes whenever the results may."""

    @property
    def default_distance(self) -> str | None:
        """None if it uses no distance."""

    def variant(self, distance: str | None, parameters: Mapping[str, Any], time_limit: float | None) -> Variant:
        """Check the settings and fill in the defaults."""

    def prepare(self) -> None:
        """Compile or import, so that no run's time includes it."""

    def run(self, instance: Instance, variant: Variant, seed: int) -> Outcome: ...


def new_variant(
    algorithm: Algorithm, distance: str | None, parameters: Mapping[str, Any], time_limit: float | None
) -> Variant:
    try:
        text = json.dumps(dict(parameters), sort_keys=True, allow_nan=False)
    except (TypeError, ValueError):
        raise InputError(f"the parameters of {algorithm.name} must be finite numbers, text or booleans") from None
    return Variant(algorithm.name, algorithm.revision, distance, text, checked_seconds("time limit", time_limit))


def stream(instance: Instance, seed: int) -> int:
    """The start of a run's random numbers. It is the same for all variants, which pairs their comparison."""
    return int.from_bytes(hashlib.sha256(f"{digest(instance)}/{seed}".encode()).digest()[:8])


def checked_distance(name: str) -> str:
    if name.strip().lower() not in DISTANCES:
        raise InputError(unknown("distance", name, DISTANCES))
    return name.strip().lower()


def checked_seconds(what: str, seconds: object) -> float | None:
    if seconds is None:
        return None
    if not isinstance(seconds, Real) or not math.isfinite(seconds) or not 0 < float(seconds) <= MAX_SECONDS:
        raise InputError(f"the {what} must be above 0 and at most {MAX_SECONDS:,} seconds, not {seconds!r}")
    return float(seconds)


def checked_whole(what: str, value: object, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most or value % 1:
        raise InputError(f"{what} must be a whole number from {least:,} to {most:,}, not {value!r}")
    return int(float(value))
