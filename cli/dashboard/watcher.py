"""What the pages show, and how often each piece is read again."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from cli.dashboard import activity, instances, results
from cli.dashboard.cache import Cache, Reading
from cli.dashboard.rendering import Fragment
from cli.dashboard.source import Listing, Opened, Source
from cli.terminal import say
from runner.dispatch.status import Status, status_of
from storage.errors import ServiceError
from storage.experiments import Experiment
from storage.steady import steady

Value = TypeVar("Value")

_LONGEST_LIGHT_REST = 5  # seconds, for reads that are slow only when the network or the machine is
_EXPERIMENTS_KEPT = 100_000
_PAGES_KEPT = 16


class Watcher:
    """Each kind of read has a cache, and so a thread, of its own. A slow one holds up no other."""

    def __init__(self, db: str) -> None:
        self._source = Source(db)
        turn = self._source.turn
        light = {"longest_rest": _LONGEST_LIGHT_REST}
        self._listings = Cache[Listing](turn, size=1, **light)
        self._activities = Cache[Fragment](turn, size=_PAGES_KEPT, **light)
        self._instance_lists = Cache[Fragment](turn, size=_PAGES_KEPT)
        self._instances = Cache[instances.InstancePage](turn, size=_PAGES_KEPT)
        self._statuses = Cache[Status](turn, size=_EXPERIMENTS_KEPT)
        self._reports = Cache[results.Results](turn, size=_PAGES_KEPT)

    def start(self) -> None:
        """Refuse what can never be a store, and count the jobs before the first page asks."""
        try:
            listing = self._source.listing()
        except ServiceError as error:
            say(f"{error}. The dashboard keeps trying.")
            return
        if listing.notice:
            say(listing.notice)
        for experiment in listing.experiments:
            self.status(listing, experiment, time.monotonic())

    def listing(self, deadline: float) -> Reading[Listing]:
        return self._listings.get(None, self._source.listing, wait_until=deadline)

    def status(self, listing: Listing, experiment: Experiment, deadline: float) -> Reading[Status]:
        compute = _on_store(listing, status_of, experiment)
        return self._statuses.get(experiment, compute, wait_until=deadline, is_current=_is_final)

    def activity(
        self, listing: Listing, experiment: Experiment, deadline: float
    ) -> Reading[Fragment]:
        compute = _on_store(listing, activity.render_activity, experiment)
        return self._activities.get(experiment, compute, wait_until=deadline)

    def report(
        self, listing: Listing, experiment: Experiment, status: Status
    ) -> Reading[results.Results]:
        """It is made again only if jobs have ended since, and at once when the last has."""
        ended = status.counts.done, status.counts.failed, status.counts.cancelled
        return self._reports.get(
            experiment,
            _on_store(listing, results.render_results, experiment, ended),
            is_current=lambda last: last.ended == ended,
            urgent=not status.counts.left,
        )

    def instance_list(
        self, listing: Listing, experiment: Experiment, first: int, deadline: float
    ) -> Reading[Fragment]:
        compute = _on_store(listing, instances.render_list, experiment, first)
        key = experiment, first  # a launch that changes the list changes the experiment too
        return self._instance_lists.get(
            key, compute, wait_until=deadline, is_current=lambda _: True
        )

    def instance(
        self, listing: Listing, experiment: Experiment, position: int, deadline: float
    ) -> Reading[instances.InstancePage]:
        return self._instances.get(
            (experiment, position),
            _on_store(listing, instances.render_instance, experiment, position),
            wait_until=deadline,
            is_current=lambda page: page.is_final,
        )


def _is_final(status: Status) -> bool:
    """A job that failed or was cancelled may be retried.

    So may one that is done, but that changes the `Experiment`, which is the cache's key.
    """
    return 0 < status.counts.done == status.counts.total


def _on_store(
    listing: Listing, read: Callable[..., Value], experiment: Experiment, *arguments: Any
) -> Callable[[], Value]:
    def run(opened: Opened) -> Value:
        with steady(opened.store, experiment):
            return read(opened.store, experiment, *arguments)

    assert listing.opened  # since it has an experiment
    return partial(run, listing.opened)
