"""Group pending jobs into messages, for a message costs more than most jobs do."""

from collections.abc import Iterator

from storage.backlog import Backlog, Waiting, recent_costs, waiting
from storage.store import Store

BATCH_SECONDS = 0.3

_SHORTEST_BATCH = 0.04  # near a queue's end, where small batches let all cores finish together
_JOB_OVERHEAD = 0.0001
_ROUNDING = 1e-9
_FIRST_PAGE = 16  # long jobs need no more, and short ones are read in ever larger pages
_PAGE_GROWTH = 8
_LARGEST_PAGE = 4096


def next_batches(
    store: Store,
    backlog: Backlog,
    experiment: int | None,
    messages: int,
    longest: float | None = None,
) -> list[list[int]]:
    """The ids of a backlog's next jobs, in about so many lists of equal cost."""
    jobs = _in_order(store, backlog, experiment, longest)
    costs = _next_costs(store, backlog, jobs, messages * BATCH_SECONDS)
    seconds_each = max(_SHORTEST_BATCH, sum(costs.values()) / messages)
    batches: list[list[int]] = []
    room = 0.0
    for job, cost in costs.items():
        if cost > room:
            batches.append([])
            room = seconds_each
        batches[-1].append(job)
        room -= cost
    return batches


def _next_costs(
    store: Store, backlog: Backlog, jobs: Iterator[Waiting], seconds: float
) -> dict[int, float]:
    """The likely seconds of each job, for as many jobs as fill that time.

    A job that was lost, or whose variant has no recent result, counts as long and so travels alone.
    """
    costs: dict[int, float] = {}
    rates: dict[int, float] = {}
    for job in jobs:
        if not costs and not backlog.lost:
            rates = recent_costs(store, job.id)
        likely = rates.get(job.variant_id, BATCH_SECONDS) * job.parts**2 + _JOB_OVERHEAD
        costs[job.id] = min(BATCH_SECONDS, likely)
        seconds -= costs[job.id]
        if seconds <= _ROUNDING:
            break
    return costs


def _in_order(
    store: Store, backlog: Backlog, experiment: int | None, longest: float | None
) -> Iterator[Waiting]:
    after = 0
    page = _FIRST_PAGE
    while jobs := waiting(store, backlog, experiment, after, page, longest):
        yield from jobs
        if len(jobs) < page:
            return
        after = jobs[-1].id
        page = min(page * _PAGE_GROWTH, _LARGEST_PAGE)
