"""What an algorithm returns, and what is known of that once it has been counted."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

Improvement: TypeAlias = tuple[float, int, int]  # the seconds, evaluations and setups at a new best


class Outcome(NamedTuple):
    """What an algorithm returns, before it is recounted."""

    sequence: Iterable[int] | None  # None from a program that gives only a count
    cpu_seconds: float
    wall_seconds: float
    evaluations: int | None = None
    optimal: bool = False
    improvements: tuple[Improvement, ...] = ()
    reported_switches: int | None = None  # a program's own count


@dataclass(frozen=True, kw_only=True)
class Solution:
    """A sequence of parts, numbered from 0, and its count by textbook KTNS."""

    sequence: tuple[int, ...]
    setups: int
    switches: int
    optimal: bool  # proven so
    evaluations: int | None  # sequences counted by a built-in algorithm
    cpu_seconds: float
    wall_seconds: float
    improvements: tuple[Improvement, ...]


@dataclass(frozen=True, kw_only=True)
class Disputed(Solution):
    """A solution whose program gave another count than ours."""

    reported_switches: int


@dataclass(frozen=True, kw_only=True)
class Unverified:
    """A program's own count, without a sequence to recount."""

    setups: int
    switches: int
    cpu_seconds: float
    wall_seconds: float


Result: TypeAlias = Solution | Unverified


@dataclass(frozen=True)
class Step:
    """What to do before one part is machined, and what the magazine then holds."""

    part: int
    take_out: tuple[int, ...]
    put_in: tuple[int, ...]
    magazine: tuple[int, ...]
