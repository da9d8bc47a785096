"""The results whose program gave another count than our recount of its sequence."""

from sqlalchemy import func, select

from storage.schema import algorithms, experiments, jobs, results
from storage.scope import wanted_by
from storage.store import Store


def disputed_results(store: Store, *ids: int) -> dict[str, int]:
    """How many these experiments have, by the algorithm's name."""
    query = (
        select(algorithms.c.name, func.count())
        .select_from(results.join(jobs).join(algorithms, algorithms.c.id == jobs.c.algorithm_id))
        .where(results.c.reported_switches.is_not(None), wanted_by(experiments.c.id.in_(ids)))
        .group_by(algorithms.c.name)
    )
    with store.reading() as connection:
        return dict(connection.execute(query).all())
