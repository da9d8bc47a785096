"""What the store's results prove about their instances, whichever experiments they are of."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Double, case, cast, func, or_, select

from solvers.model.variant import Variant
from storage.attainment import is_job_of
from storage.experiments import Experiment
from storage.results import IS_VERIFIED
from storage.schema import COST, experiment_instances, instances, jobs, results, variants
from storage.store import Store
from storage.streaming import streamed

_IS_PROVEN = results.c.optimal & IS_VERIFIED

# A proven result is a bound itself. It has no other if stops count, or if release 0.1.0 stored it.
_LEAST_COST = case((_IS_PROVEN, COST), else_=cast(results.c.lower_bound, Double))


class Bound(NamedTuple):
    """No result of an instance is better."""

    cost: float  # in switches, unless stops count
    switches: float | None = None  # at that cost, if the objective is the fewest stops
    is_shipped: bool = False  # it came with the best-known values, and the store's is lower

    def is_met_by(self, cost: float, switches: int) -> bool:
        return cost == self.cost and self.switches in (None, switches)


class OwnProof(NamedTuple):
    """What one run proved by itself."""

    instance: str  # its digest
    variant: str  # its digest
    switches: int
    lower_bound: int | None
    optimal: bool
    cpu_seconds: float | None


def stored_bounds(store: Store, experiment: int, position: int | None = None) -> dict[str, Bound]:
    """For the experiment's instances, or the one at a position. They are by fingerprint.

    That ignores the order of the parts, but not the objective or the tool table.
    """
    listed, own = experiment_instances.c, instances.alias()
    fingerprints = select(own.c.fingerprint).join_from(experiment_instances, own)
    fingerprints = fingerprints.where(listed.experiment_id == experiment)
    if position is not None:
        fingerprints = fingerprints.where(listed.position == position)
    is_wanted = instances.c.fingerprint.in_(fingerprints)
    costs = _highest(store, _LEAST_COST, is_wanted)
    breaks_ties = is_wanted & (instances.c.objective == "stops")
    switches = _highest(store, case((_IS_PROVEN, results.c.switches)), breaks_ties)
    return {key: Bound(cost, switches.get(key)) for key, cost in costs.items()}


def own_proofs(
    store: Store, experiments: Sequence[Experiment], chosen: Sequence[Variant]
) -> Iterator[OwnProof]:
    """A job that several of the experiments have counts once."""
    figures = results.c["switches", "lower_bound", "optimal", "cpu_seconds"]
    query = (
        select(instances.c.digest, variants.c.digest, *figures)
        .select_from(jobs.join(results).join(instances).join(variants))
        .where(variants.c.digest.in_([variant.digest for variant in chosen]))
        .where(or_(*map(is_job_of, experiments)))
    )
    for rows in streamed(store, query):
        yield from map(OwnProof._make, rows)


def _highest(
    store: Store, value: ColumnElement[Any], is_wanted: ColumnElement[bool]
) -> dict[str, float]:
    """Of a value of results, for each wanted instance that has one, by fingerprint."""
    highest = select(func.max(value)).select_from(jobs.join(results))
    # Naming the variants lets the index of jobs serve, for it starts with them.
    highest = highest.where(
        jobs.c.instance_id == instances.c.id, jobs.c.variant_id.in_(select(variants.c.id))
    )
    if store.is_postgres:
        query = highest.add_columns(instances.c.fingerprint).group_by(instances.c.fingerprint)
    else:  # SQLite would sort all the results to group them
        query = select(highest.correlate(instances).scalar_subquery(), instances.c.fingerprint)
    with store.reading() as connection:
        rows = connection.execute(query.where(is_wanted)).all()
    by_fingerprint: dict[str, float] = {}
    for found, key in rows:  # several instances may have one fingerprint
        if found is not None:
            by_fingerprint[key] = max(found, by_fingerprint.get(key, found))
    return by_fingerprint
