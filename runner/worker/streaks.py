"""A *streak* is jobs of one built-in algorithm on one instance, with the same limits."""

import random
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import groupby, islice

from solvers.algorithms.registry import built_in_of
from solvers.model.variant import Variant
from storage.claims import Job

_LONGEST_STREAK = 256  # jobs


def first_streak(jobs: Iterable[Job], variants: Mapping[int, Variant]) -> list[tuple[Job, Variant]]:
    streak = next(_alike(islice(jobs, _LONGEST_STREAK), variants))
    return [(job, variants[job.variant_id]) for job in streak]


def in_fair_order(jobs: Iterable[Job], variants: Mapping[int, Variant]) -> Iterator[Job]:
    """Shuffle each streak. Its first job finds the CPU's caches cold, and takes 0.05 ms longer.

    In the grid's order the first distance would always pay that, and so seem slower than it is.
    """
    for alike in _alike(jobs, variants):
        variant = variants[alike[0].variant_id]
        if built_in_of(variant.algorithm, variant.revision):
            random.Random(alike[0].id).shuffle(alike)
        yield from alike


def _alike(jobs: Iterable[Job], variants: Mapping[int, Variant]) -> Iterator[list[Job]]:
    for _, neighbours in groupby(jobs, partial(_shared_by_streak, variants)):
        yield list(neighbours)


def _shared_by_streak(variants: Mapping[int, Variant], job: Job) -> tuple[object, ...]:
    variant = variants[job.variant_id]
    limits = job.timeout, job.memory_limit, variant.time_limit
    return job.instance_id, variant.algorithm, variant.revision, limits
