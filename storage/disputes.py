"""The results whose program gave another count than our recount of its sequence."""

from sqlalchemy import func, select

from storage.schema import algorithms, jobs, results
from storage.scope import within
from storage.store import Store


def disputed_results(store: Store, experiment: int) -> dict[str, int]:
    """How many there are, by the algorithm's name."""
    query = (
        select(algorithms.c.name, func.count())
        .select_from(results.join(jobs).join(algorithms, algorithms.c.id == jobs.c.algorithm_id))
        .where(results.c.reported_switches.is_not(None), within(experiment))
        .group_by(algorithms.c.name)
    )
    with store.reading() as connection:
        return dict(connection.execute(query).all())
