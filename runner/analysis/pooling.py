"""Several experiments as one: all their variants, on the instances that they share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from runner.analysis.labels import with_labels_of
from runner.analysis.measure import other_problems
from runner.analysis.results import UNUSED, Array, Results, blank_results, load
from solvers.errors import InputError, listed
from solvers.model.variant import Variant
from storage.experiments import Experiment
from storage.progress import Cause, Counts, count_jobs, failure_causes
from storage.scope import Subset
from storage.store import Store


class Source(NamedTuple):
    """One of a report's experiments."""

    experiment: Experiment
    counts: Counts
    failures: list[Cause]
    results: Results
    subset: Subset  # what the filters leave, which is all that the other fields tell of


def load_source(store: Store, experiment: Experiment, subset: Subset) -> Source:
    # Counted first, so that a report on a running experiment never claims more than it shows.
    counts, _ = count_jobs(store, experiment.id, subset)
    results = load(store, experiment, subset)
    failures = failure_causes(store, experiment.id, subset) if counts.failed else []
    return Source(experiment, counts, failures, results, subset)


def pooled(sources: Sequence[Source]) -> Results:
    """An instance has its name in the first. A variant has each seed that any of them gives it."""
    if len(sources) == 1:
        return sources[0].results
    rows_by_digest = [_rows(source.results) for source in sources]
    shared = [key for key in rows_by_digest[0] if all(key in rows for rows in rows_by_digest)]
    if not shared:
        names = listed(f'"{source.experiment.name}"' for source in sources)
        fault = f"the experiments {names} have no instance in common"
        reason = other_problems([(each.experiment.name, each.results) for each in sources])
        raise InputError(f"{fault}: {reason}" if reason else fault)
    instances = [sources[0].results.instances[rows_by_digest[0][key]] for key in shared]

    seeds = seeds_by_variant(sources)
    columns = {variant: column for column, variant in enumerate(seeds)}
    listings = [variant for source in sources for variant in source.results.variants]
    most_repeats = max(map(len, seeds.values()))
    pool = blank_results(instances, with_labels_of(listings, seeds), most_repeats, UNUSED)
    for source, rows in zip(sources, rows_by_digest, strict=True):
        chosen = np.array([rows[key] for key in shared])
        for own_column, variant in enumerate(source.results.variants):
            repeats = np.searchsorted(seeds[variant], source.experiment.seeds)
            # A source may have costs for the sake of instances that the pool leaves out.
            for target, own in zip(pool.arrays, source.results.arrays, strict=False):
                target[:, columns[variant], repeats] = own[chosen, own_column]
    return pool


def _rows(results: Results) -> dict[str, int]:
    """By digest: where an instance is first listed."""
    rows: dict[str, int] = {}
    for row, instance in enumerate(results.instances):
        rows.setdefault(instance.digest, row)
    return rows


def seeds_by_variant(sources: Sequence[Source]) -> dict[Variant, Array]:
    seeds: dict[Variant, Array] = {}
    for source in sources:
        for variant in source.results.variants:
            own = source.experiment.seeds
            seeds[variant] = np.union1d(seeds.get(variant, own), own)
    return seeds
