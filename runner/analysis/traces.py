"""What each run had found at each moment. All times here are wall time since the run's start."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from runner.analysis.results import Array, Results
from solvers.model.variant import Variant
from storage.results import Trace, trace_columns

# How many runs are in memory at once.
_TRACED_BATCH = 2_000
_UNTRACED_BATCH = 100_000


class Steps(NamedTuple):
    """The moments of some whole runs: run after run, and each in order of time."""

    run: Array  # an index of the flattened arrays of Results
    seconds: Array
    excess: Array  # how far the run's best so far is above its result, in any measure alike
    traced: bool  # otherwise each run has one step, at its end


def steps(
    results: Results, wanted: Array, seeds: Mapping[Variant, Array], traces: Iterable[Trace]
) -> Iterator[Steps]:
    """Of every run that is `wanted`, once. `seeds` has the seed of each repeat."""
    waiting = wanted.flatten()
    placed = _placed(results, waiting, seeds, traces)
    finals = results.traced_counts
    while batch := list(islice(placed, _TRACED_BATCH)):
        runs, texts = zip(*batch, strict=True)
        yield _traced(results, finals, np.array(runs), texts)
    untraced = np.flatnonzero(waiting)
    for start in range(0, len(untraced), _UNTRACED_BATCH):
        run = untraced[start : start + _UNTRACED_BATCH]
        yield Steps(run, results.wall_seconds.flat[run], np.zeros(len(run)), traced=False)


def _placed(
    results: Results, waiting: Array, seeds: Mapping[Variant, Array], traces: Iterable[Trace]
) -> Iterator[tuple[int, str]]:
    """Each trace with its run, which then stops `waiting`. So a shared job counts once."""
    _, variants, repeats = results.setups.shape
    first_runs: dict[str, list[int]] = {}  # an experiment may list an instance twice
    for row, instance in enumerate(results.instances):
        first_runs.setdefault(instance.digest, []).append(row * variants * repeats)
    offsets: dict[tuple[str, int], int] = {}
    for column, variant in enumerate(results.variants):
        digest = variant.digest
        for repeat, seed in enumerate(seeds[variant].tolist()):
            offsets[digest, seed] = column * repeats + repeat
    for trace in traces:
        offset = offsets.get((trace.variant, trace.seed))
        if offset is None:
            continue
        for first_run in first_runs.get(trace.instance, ()):
            run = first_run + offset
            if waiting[run]:
                waiting[run] = False
                yield run, trace.improvements


def _traced(results: Results, finals: Array, runs: Array, texts: Iterable[str]) -> Steps:
    """An imported trace may be out of order, outlast its run, or lack the run's result."""
    lengths, seconds, counts = map(np.array, trace_columns(texts))
    ends = results.wall_seconds.flat[runs]
    numbers = np.arange(len(runs))
    owner = np.repeat(numbers, lengths)  # by step: which of `runs` it is of
    # Each run gets one more step, at its end, where it has its result.
    seconds = np.append(np.minimum(seconds, ends[owner]), ends)
    excess = np.append(counts - finals.flat[runs][owner], np.zeros(len(runs)))
    owner = np.append(owner, numbers)
    order = np.lexsort((seconds, owner))
    owner = owner[order]
    return Steps(runs[owner], seconds[order], _lowest_so_far(excess[order], owner), traced=True)


def _lowest_so_far(values: Array, owner: Array) -> Array:
    """Within each owner. Each is moved below all those before it, so one pass serves them all."""
    levels, ranks = np.unique(values, return_inverse=True)
    shift = owner * len(levels)
    return np.asarray(levels[np.minimum.accumulate(ranks - shift) + shift])
