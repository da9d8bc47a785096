"""Which variants had runs that were starved of CPU time, or that overran their time limit."""

from collections.abc import Collection
from typing import NamedTuple

from runner.analysis.labels import labels
from runner.analysis.results import INSTANCE, REPEAT, Results
from storage.mistimed import MistimedRuns, mistimed_runs
from storage.store import Store


class Affected(NamedTuple):
    """Some runs of one variant."""

    variant: str  # its label
    runs: int
    all_runs: int  # that have a result
    percent_of_limit: float  # their mean CPU time if they were starved, or else their wall time
    hosts: set[str | None]


class Mistimed(NamedTuple):
    starved: list[Affected]
    overrun: list[Affected]


def find_mistimed(store: Store, experiments: Collection[int], results: Results) -> Mistimed:
    """Among the instances and variants of `results`."""
    found = Mistimed([], [])
    if not any(variant.time_limit for variant in results.variants):
        return found
    # An instance that is listed under two names has the same runs under both.
    rows = {instance.digest: row for row, instance in enumerate(results.instances)}
    all_runs = results.is_done[list(rows.values())].sum(axis=(INSTANCE, REPEAT))
    groups = mistimed_runs(store, experiments, rows)
    names = [label.full for label in labels(results.variants)]

    def affected(variant: int, chosen: list[MistimedRuns], seconds: float) -> Affected:
        runs = sum(group.runs for group in chosen)
        limit = results.variants[variant].time_limit
        assert limit
        hosts = {group.host for group in chosen}
        total = max(runs, int(all_runs[variant]))  # more may have ended since they were loaded
        return Affected(names[variant], runs, total, 100 * seconds / (runs * limit), hosts)

    for index, variant in enumerate(results.variants):
        digest = variant.digest
        own = [group for group in groups if group.variant == digest]
        if starved := [group for group in own if group.is_starved]:
            seconds = sum(group.cpu_seconds or 0 for group in starved)
            found.starved.append(affected(index, starved, seconds))
        if overrun := [group for group in own if group.has_overrun]:
            seconds = sum(group.wall_seconds for group in overrun)
            found.overrun.append(affected(index, overrun, seconds))
    return found
