"""How soon runs found their results.

The database sums them, so that no trace has to be fetched.
"""

from collections.abc import Iterator
from typing import NamedTuple

from sqlalchemy import ColumnElement, Double, LargeBinary, Text, case, cast, func, or_, select

from storage.experiments import Experiment
from storage.schema import (
    experiment_instances,
    experiment_variants,
    instances,
    jobs,
    results,
    variants,
)
from storage.store import Store
from storage.streaming import streamed

_WITHIN_A_STEP = "0123456789,.] eE+-\n\t\rnul"  # all that may follow a trace's last "["
_WITHIN_A_NUMBER = "0123456789.eE+-"
_AFTER_A_NUMBER = "] \n\t\r"
_LONGEST_STEP = 80  # characters; three numbers with all their digits, and what is between them


class Attainment(NamedTuple):
    """The repeats of one variant on one instance."""

    instance: str  # its digest
    variant: str  # its digest
    seconds_to_best: float | None  # their mean wall time; None if one's is not known


def attainments(store: Store, *experiments: Experiment) -> Iterator[Attainment]:
    """A job that several of the experiments have counts once."""
    # A result that has a trace has a wall time too.
    all_are_timed = func.count(results.c.wall_seconds) == func.count()
    pair = jobs.c["variant_id", "instance_id"]
    sums = (
        select(
            *pair,
            case((all_are_timed, func.avg(_seconds_to_best(store)))).label("seconds"),
        )
        .select_from(jobs.join(results))
        .where(or_(*map(is_job_of, experiments)))
        .group_by(*pair)
        .subquery()
    )
    query = (
        select(instances.c.digest, variants.c.digest, sums.c.seconds)
        .select_from(sums)
        .join(instances, instances.c.id == sums.c.instance_id)
        .join(variants, variants.c.id == sums.c.variant_id)
    )
    for rows in streamed(store, query):
        yield from map(Attainment._make, rows)


def is_job_of(experiment: Experiment) -> ColumnElement[bool]:
    """The lists are made once, where `scope.within` would search them for each job."""
    its_variants, its_instances = (
        select(column).where(column.table.c.experiment_id == experiment.id)
        for column in (experiment_variants.c.variant_id, experiment_instances.c.instance_id)
    )
    return (
        jobs.c.variant_id.in_(its_variants)
        & jobs.c.instance_id.in_(its_instances)
        & jobs.c.seed.between(experiment.first_seed, experiment.last_seed)
    )


def _seconds_to_best(store: Store) -> ColumnElement[float]:
    """When a run's trace reached its result. Without such a trace, when the run ended.

    It is cut from the text, since SQLite 3.26 may lack the functions for JSON.
    """
    trace = results.c.improvements
    tail: ColumnElement[str]
    if store.is_postgres:
        start = func.length(func.rtrim(trace, _WITHIN_A_STEP)) + 1
        seconds = func.split_part(func.substr(trace, start), ",", 1)
        tail = func.right(trace, _LONGEST_STEP)
    else:
        # Bytes are cut without decoding those before them.
        tail = cast(func.substr(cast(trace, LargeBinary), -_LONGEST_STEP), Text)
        start = func.length(func.rtrim(tail, _WITHIN_A_STEP)) + 1
        seconds = func.substr(tail, start)  # the cast below takes the number at its start
    ending = cast(results.c.setups, Text) + "]]"
    # A result stores a cost only if its instance is not plain, and then its trace is of costs.
    ends_with_setups = tail.like("%," + ending) | tail.like("%, " + ending)
    ends_with_cost = _last_number(tail) == results.c.cost
    ends_with_result = case((results.c.cost.is_(None), ends_with_setups), else_=ends_with_cost)
    return case((ends_with_result, cast(seconds, Double)), else_=results.c.wall_seconds)


def _last_number(tail: ColumnElement[str]) -> ColumnElement[float]:
    """Of a trace. A cost is compared as a number, since it may be spelt in several ways."""
    step = func.rtrim(tail, _AFTER_A_NUMBER)
    start = func.length(func.rtrim(step, _WITHIN_A_NUMBER)) + 1
    return cast(func.substr(step, start), Double)
