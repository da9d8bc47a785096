"""The process that shows that a worker is alive, recovers lost jobs, and says what is amiss."""

import os
import time
from contextlib import suppress
from functools import cached_property

from runner.queues.broker import Broker
from runner.queues.feeder import Feeder
from runner.queues.patrol import Patrol
from runner.queues.timing import heartbeat_seconds, lease_seconds
from runner.worker.board import Board, Pulse
from runner.worker.settings import Settings
from runner.worker.stopping import StopRequest
from solvers.errors import InputError
from solvers.notes import note
from storage import workers
from storage.backlog import Backlog, backlogs, running_algorithms
from storage.errors import ServiceError, StoreReplacedError

_LONGEST_ROUND_GAP = 1.5  # seconds
_TOO_LONG = "leaving the waiting jobs to other workers: their time limits would pass --max-time"


class Keeper:
    """Made in the main process, but used only after the fork, so it connects late."""

    def __init__(self, settings: Settings, worker: workers.Registration, board: Board) -> None:
        self._settings = settings
        self._worker = worker
        self._board = board
        self._main_pid = os.getpid()
        self._remarks: set[str] = set()
        self._failure = ""  # of the last round
        self._failed_at = 0.0
        self._connected_at = self._needed_at = time.monotonic()
        self._was_needed = False
        self._too_long = ""  # why it leaves jobs that it could otherwise run

    @cached_property
    def _feeder(self) -> Feeder:
        store = self._worker.open_store(self._settings.db)
        return Feeder(store, Broker(self._settings.broker), self._settings.experiment)

    @cached_property
    def _patrol(self) -> Patrol:
        return Patrol(self._feeder)

    def run(self, pulse: Pulse, stop: StopRequest) -> None:
        pulse.busy = True
        while not stop.made and os.getppid() == self._main_pid:
            pulse.beat()
            self._try_round()
            stop.wait(min(heartbeat_seconds(), _LONGEST_ROUND_GAP))
        with suppress(ServiceError, InputError):
            workers.keep_alive(self._feeder.store, self._worker.id, 0)

    def _try_round(self) -> None:
        try:
            remarks = self._round()
            self._failure = ""
            self._connected_at = time.monotonic()
        except StoreReplacedError as error:
            self._board.fatal.write(str(error))
            return
        except (ServiceError, InputError) as error:
            self._board.work.record(found=False)  # the slots are not to blame
            self._failure, self._failed_at = str(error), time.monotonic()
            remarks = self._remarks | {f"{error}; trying again"}
            self._consider_leaving_in_outage()
        if not self._settings.is_embedded:  # or else its launcher speaks for it
            for remark in sorted(remarks - self._remarks):
                note(remark)
        self._remarks = remarks

    def _round(self) -> set[str]:
        """Returns what the worker's operator should know."""
        store = self._feeder.store
        # What the slots met during an outage that this process met too has been said.
        trouble = self._board.trouble_since(self._failed_at + _LONGEST_ROUND_GAP)
        reported = self._failure or trouble or self._too_long
        workers.keep_alive(store, self._worker.id, lease_seconds(), reported)
        waiting = self._patrol.round()
        others = [backlog for backlog in waiting if not self._settings.can_run(backlog)]
        has_work = len(others) < len(waiting)
        self._too_long = _TOO_LONG if has_work and not self._has_short_work() else ""
        is_needed = has_work and not self._too_long
        self._board.work.record(found=is_needed)
        self._consider_leaving_idle(is_needed)
        remarks = {trouble, self._too_long, *map(self._why_left, others)} - {""}
        if self._feeder.other_stores_wait():
            remarks.add(
                "the broker has jobs for another store, which this worker cannot see and leaves "
                f"alone; it uses {store.name}. Give the launcher and all workers the same --db "
                "(Postgres, between machines)"
            )
        return remarks

    def _has_short_work(self) -> bool:
        longest = self._settings.allocation.longest_job
        if longest is None:
            return True
        return any(map(self._settings.can_run, backlogs(self._feeder.store, None, longest)))

    def _consider_leaving_idle(self, is_needed: bool) -> None:
        """A job that another worker runs may be lost, so this one stays for that too."""
        allocation = self._settings.allocation
        if allocation.idle_seconds is None:
            return
        running = running_algorithms(self._feeder.store, self._worker.id, allocation.longest_job)
        is_needed = is_needed or not running.isdisjoint(self._settings.algorithms)
        if is_needed or self._was_needed or self._failure:  # until some moment since the last look
            self._needed_at = time.monotonic()
        self._was_needed = is_needed
        idle = time.monotonic() - max(self._needed_at, self._board.last_job.seen)
        if idle >= allocation.idle_seconds and not is_needed:
            self._board.farewell.write(f"no job for this worker in {allocation.idle_seconds:g} s")

    def _consider_leaving_in_outage(self) -> None:
        if self._settings.has_moved and self._settings.has_moved():
            self._board.farewell.write("the cluster file has changed; joining the server it names")
        elif time.monotonic() - self._connected_at > self._settings.allocation.patience_seconds:
            self._board.fatal.write(self._failure)

    def _why_left(self, backlog: Backlog) -> str:
        name = backlog.algorithm
        ours = [revision for known, revision in self._settings.algorithms if known == name]
        why = "it is not enabled here with --allow"
        if ours:
            why = f"this worker has revision {ours[0]}"
        return f'leaving the jobs of "{name}" (revision {backlog.revision}) to other workers: {why}'
