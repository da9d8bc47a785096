"""Solve or count one instance, with no store and no broker."""

import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from solvers.algorithms.registry import BuiltIn
from solvers.errors import InputError
from solvers.evaluation.ktns import count_setups, to_switches
from solvers.external import find_algorithm
from solvers.model.instance import Instance, checked_sequence, used_tools
from solvers.model.variant import MAX_SEED, Outcome, checked_whole

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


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
    improvements: tuple[tuple[float, int, int], ...]  # seconds, evaluations and setups at each new best


def solve(
    instance: Instance,
    algorithm: str = "tempering",
    *,
    distance: str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    **parameters: Any,
) -> Solution:
    """Run an algorithm. Other keywords are its parameters: `p`, `theta`, `move`, `evaluations`."""
    return solve_with(instance, algorithm, distance, seed, time_limit, parameters)


def solve_with(
    instance: Instance,
    algorithm: str,
    distance: str | None,
    seed: int,
    time_limit: float | None,
    parameters: Mapping[str, Any],
) -> Solution:
    chosen = find_algorithm(algorithm)
    variant, seed = chosen.variant(distance, parameters, time_limit), checked_whole("the seed", seed, 0, MAX_SEED)
    chosen.prepare()
    if not isinstance(chosen, BuiltIn):
        return recount(instance, chosen.run(instance, variant, seed))
    # A kernel does not see Ctrl-C, so it runs in a thread while this one waits.
    halt = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        try:
            return recount(instance, pool.submit(chosen.run, instance, variant, seed, halt).result())
        finally:
            halt.set()


def recount(instance: Instance, outcome: Outcome) -> Solution:
    """Count an algorithm's sequence with code that took no part in the search."""
    sequence = tuple(outcome.sequence)
    setups = count_setups(instance, sequence)
    return Solution(
        sequence=sequence,
        setups=setups,
        switches=to_switches(setups, instance.capacity),
        optimal=outcome.optimal or setups == used_tools(instance),
        evaluations=outcome.evaluations,
        cpu_seconds=outcome.cpu_seconds,
        wall_seconds=outcome.wall_seconds,
        improvements=outcome.improvements,
    )


def count_batch(instance: Instance, sequences: "ArrayLike") -> "NDArray[np.int64]":
    """The setups of each row of `sequences`, on the vector counter. Every row must be a permutation."""
    import numpy as np

    from solvers.algorithms.search import Search
    from solvers.evaluation.counter import count_checked_rows

    try:
        rows = np.asarray(sequences)
    except ValueError:
        raise InputError("the sequences differ in length") from None
    if rows.shape[:1] == (0,):
        return np.zeros(0, np.int64)
    if rows.ndim != 2 or rows.shape[1] != instance.parts or rows.dtype.kind not in "iu":
        raise InputError(f"expected rows of {instance.parts} whole numbers, not {rows.dtype} of shape {rows.shape}")
    # Clipping keeps a number out of range from wrapping round into it.
    narrow = rows if rows.dtype.itemsize <= 4 else np.clip(rows, -1 if rows.dtype.kind == "i" else 0, instance.parts)
    narrow = np.require(narrow, np.int32, ["C", "W"])
    setups, seen = np.empty(len(rows), np.int64), np.full(instance.parts, -1, np.int64)
    if (faulty := count_checked_rows(Search(instance).counter, narrow, setups, seen)) >= 0:
        try:
            checked_sequence(instance, rows[faulty])
        except InputError as error:
            raise InputError(f"row {faulty}: {error}") from None
    return setups
