"""The store, opened for reading only, and opened again when that is needed."""

import threading
import time
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from cli.dashboard.cache import REST_PER_COST, Clock
from solvers.errors import InputError
from storage.errors import NoStoreError, ServiceError
from storage.experiments import Experiment, list_experiments
from storage.store import Store

_REOPEN_SECONDS = 60  # only opening checks the format, which another release may have changed
_COPY_NOTICE = (
    "This store has an older format, so the pages show a copy of it, which is renewed now and "
    "then. tlp-exp list upgrades it."
)


class Opened:
    """A store that is closed when the last thread lets go of this."""

    def __init__(self, db: str) -> None:
        started = time.monotonic()
        self.store = Store(db, untouched=True)
        weakref.finalize(self, self.store.close)
        self.blocks_writers = self.store.readers_block_writers()
        now = time.monotonic()
        rest = REST_PER_COST * (now - started) if self.store.is_copy else _REOPEN_SECONDS
        self.good_until = now + rest


class Listing(NamedTuple):
    opened: Opened | None
    experiments: list[Experiment]  # the one launched last comes last
    notice: str = ""


class Source:
    def __init__(self, db: str) -> None:
        self._db = db
        self._opened: Opened | None = None
        self._sole_reader = threading.Lock()

    def listing(self) -> Listing:
        opened = self._opened
        if opened and time.monotonic() < opened.good_until:
            with suppress(InputError, ServiceError):  # opening says best what is wrong
                return _listing(opened)
        try:
            self._opened = opened = Opened(self._db)
        except NoStoreError as error:
            self._opened = None
            return Listing(None, [], f"Nothing to show yet: {error}.")
        return _listing(opened)

    @contextmanager
    def turn(self) -> Iterator[Clock]:
        """Around some reading. It gives the clock that measures what that costs the workers."""
        opened = self._opened
        if opened and opened.blocks_writers:
            # Reads that overlap could keep the writers out for good.
            with self._sole_reader:
                yield time.monotonic
        elif opened and opened.store.is_postgres:
            yield time.monotonic  # the server's time shows only in our waiting
        else:
            yield time.thread_time


def _listing(opened: Opened) -> Listing:
    notice = _COPY_NOTICE if opened.store.is_copy else ""
    return Listing(opened, list_experiments(opened.store), notice)
