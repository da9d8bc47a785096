"""Experiments whose results are written straight into a store, with no worker."""

import io
from dataclasses import replace

import numpy as np
from sqlalchemy import select

from runner.analysis.report import Report
from runner.reporting.formats import FORMATS
from runner.reporting.view import View
from solvers import Instance
from solvers.model.instance import digest
from solvers.model.variant import Variant
from storage import claims, experiments, workers
from storage.definition import Definition
from storage.schema import algorithms, jobs, results
from storage.schema import instances as instance_rows
from storage.schema import variants as variant_rows
from tests.samples import random_instance
from tests.storage.small_stores import SOLUTION

TOOLS, CAPACITY = 30, 4
FAILED, PENDING = -1, -2  # in place of setups
ERROR = "ValueError: <i>no</i>"
LEASE_SECONDS = 60


def variant(name, distance=None):
    return Variant(name, "1", distance, "{}", None)


def store_results(store, setups, *, name="test", variants=(), instances=(), cpu="cpu", seed=0):
    """`setups` is by instance, variant and, if there are several, repeat.

    The variants are a0, a1 and so on unless given, and each is slower than the one before.
    """
    setups = np.atleast_3d(setups)
    rows, columns, repeats = setups.shape
    instances = instances or [instance(n) for n in range(rows)]
    variants = variants or [variant(f"a{n}") for n in range(columns)]
    seeds = range(seed, seed + repeats)
    experiment = experiments.submit(store, Definition(name, instances, variants, seeds))
    able = [(each.algorithm, each.revision) for each in variants]
    worker = workers.register(store, workers.Worker("host", cpu, {}, 1, able), LEASE_SECONDS)
    claim = claims.new_claim(worker, LEASE_SECONDS)

    ids = _job_ids(store)
    outcomes = {}
    for (row, column, repeat), count in np.ndenumerate(setups):
        if count != PENDING:
            job = ids[digest(instances[row]), variants[column].digest, seeds[repeat]]
            outcomes[job] = _outcome(int(count), instances[row], seconds=column + 1 + row / 100)
    with store.writing() as connection:
        held = {"status": "running", "claim": claim.token}
        connection.execute(jobs.update().where(jobs.c.id.in_(outcomes)).values(held))
    claims.finish(store, claim, outcomes)
    return experiment


def instance(number):
    """Of two types in turn."""
    needs = random_instance(4 + number % 2, TOOLS, CAPACITY, seed=number).needs
    return Instance(needs, CAPACITY, tools=TOOLS, name=f"i{number}")


def _job_ids(store):
    keys = instance_rows.c.digest, variant_rows.c.digest, jobs.c.seed
    query = jobs.join(instance_rows).join(variant_rows).select().with_only_columns(jobs.c.id, *keys)
    with store.reading() as connection:
        return {tuple(key): job for job, *key in connection.execute(query)}


def _outcome(setups, instance, seconds):
    if setups == FAILED:
        return claims.Failure("solver error", ERROR)
    return replace(
        SOLUTION,
        sequence=tuple(reversed(range(instance.parts))),
        setups=setups,
        switches=setups - instance.capacity,
        cpu_seconds=seconds,
        wall_seconds=seconds,
        improvements=((seconds / 10, 1, setups + 5), (seconds / 2, 2, setups)),
    )


def change_results(store, algorithm, seed=None, **values):
    """Such as `sequence=None`, which makes them unverified."""
    its_jobs = select(jobs.c.id).join(algorithms, algorithms.c.id == jobs.c.algorithm_id)
    its_jobs = its_jobs.where(algorithms.c.name == algorithm)
    if seed is not None:
        its_jobs = its_jobs.where(jobs.c.seed == seed)
    with store.writing() as connection:
        connection.execute(results.update().where(results.c.job_id.in_(its_jobs)).values(values))


def report_of(store, setups, **options):
    return Report(store, store_results(store, setups, **options))


def written(report, form, **options):
    stream = io.StringIO()
    FORMATS[form](View(report, **options), stream)
    return stream.getvalue()
