"""Give a file's runs the seeds of an experiment, which are one range for all its jobs."""

from array import array
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.errors import InputError
from solvers.kinds import SEED
from solvers.notes import note

NO_SEED = -1

_MOST_SEEDS_RECORDED = 1_000


class Seeds(NamedTuple):
    by_row: NDArray[Any]
    span: range
    provenance: dict[str, list[int]]  # for the grid: the file's seeds, if they were replaced


def number_runs(
    file: str, pairs: "array[int]", seeds: "array[int]", lines: "array[int]", all_pairs: int
) -> Seeds:
    """The arrays are by row. A pair is a number for an instance with an algorithm.

    Seeds with gaps between them would leave every pair unfinished, and so out of every report.
    """
    given = np.asarray(seeds)
    order = np.lexsort((given, np.asarray(pairs)))  # by pair, then seed, then line
    sorted_pairs = np.asarray(pairs)[order]
    _check_no_repeats(file, sorted_pairs, given[order], np.asarray(lines)[order])

    ranks = np.empty_like(order)  # each row's place, from 0, among the rows of its pair
    ranks[order] = np.arange(len(order)) - np.searchsorted(sorted_pairs, sorted_pairs)
    runs = int(ranks.max()) + 1
    if len(order) < runs * all_pairs:
        note(
            f"{file}: {len(order):,} of {runs * all_pairs:,} possible runs are there. A report "
            f"compares only the instances on which every algorithm has {runs}; to compare "
            "algorithms with other numbers of runs, import each from a file of its own"
        )
    return _given_or_ranks(file, given, ranks, runs)


def _check_no_repeats(
    file: str, pairs: NDArray[Any], seeds: NDArray[Any], lines: NDArray[Any]
) -> None:
    """The arrays are sorted by pair, and then by seed."""
    repeats_last = (np.diff(pairs) == 0) & (np.diff(seeds) == 0)
    repeated = np.flatnonzero(repeats_last & (seeds[1:] != NO_SEED))
    if len(repeated):
        first, second = lines[repeated[0]], lines[repeated[0] + 1]
        raise InputError(
            f"{file}, line {second}: line {first} has the same instance, algorithm and seed; "
            "give each run its own seed, and each setting of an algorithm its own name"
        )


def _given_or_ranks(file: str, given: NDArray[Any], ranks: NDArray[Any], runs: int) -> Seeds:
    """The file's own seeds if they are one range, with a seed for each of a pair's runs."""
    stated = np.unique(given[given != NO_SEED])
    if not len(stated):
        if runs > 1:
            note(f"{file}: rows with the same instance and algorithm are taken as repeated runs")
        return Seeds(ranks, range(runs), {})
    span = range(int(stated[0]), int(stated[-1]) + 1)
    if len(span) == runs and span[-1] <= SEED.most:
        return Seeds(np.where(given == NO_SEED, span.start + ranks, given), span, {})
    note(
        f"{file}: the seeds are not one range that all the runs share, so each algorithm's runs "
        "on an instance are numbered from 0, in the order of their seeds"
    )
    recorded = {"seeds_in_the_file": stated.tolist()} if len(stated) <= _MOST_SEEDS_RECORDED else {}
    return Seeds(ranks, range(runs), recorded)
