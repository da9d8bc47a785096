"""The main process's work: keep the keeper and the slots running, and working.

It uses neither the store nor the broker, so nothing that holds up its children can hold it up.
"""

import os
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

import psutil

from runner.queues.timing import lease_seconds, stall_seconds
from runner.worker.allocation import Allocation
from runner.worker.board import Board, Pulse
from runner.worker.stopping import StopRequest, heeded_signals
from runner.worker.strays import adopt_orphans, end_strays
from solvers.external.endings import ending
from solvers.notes import note

Work = Callable[[Pulse, StopRequest], None]

_LOOK_SECONDS = 0.1
_PAUSE_SECONDS = 2.0  # a longer gap between looks means that the whole worker was paused
_RESTART_SECONDS = 1.0  # the least time between two starts of one member
_LONGEST_SILENCE = 180.0  # beyond any wait for the store or the broker
_MOST_QUICK_FAILURES = 5
_QUICK_FAILURE_SECONDS = 10.0
_LEAVING_SECONDS = 8.0
_LEAVING_LOOK_SECONDS = 0.005
_MOST_PATIENCE = 32


class Member:
    """The keeper or a slot: a child process, which is started again whenever it has ended."""

    def __init__(self, role: str, work: Work) -> None:
        self.role = role  # for messages
        self.pulse = Pulse.new()
        self.pid: int | None = None
        self.started = -_RESTART_SECONDS
        self.quick_failures = 0
        self._work = work
        self._patience = 1

    @property
    def idle_seconds_allowed(self) -> float:
        return stall_seconds() * (1 if self.pulse.has_worked else self._patience)

    def restart(self) -> None:
        """If it never got to work, the next gets longer: a crowded machine may be that slow."""
        self._patience = 1 if self.pulse.has_worked else min(2 * self._patience, _MOST_PATIENCE)
        self.send(signal.SIGKILL)
        self.pulse.beat()

    def start(self) -> None:
        self.started = time.monotonic()
        self.pulse.busy = self.pulse.has_worked = False
        self.pulse.beat()
        # A signal must not reach the child before it has handlers of its own.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, heeded_signals())
        try:
            self.pid = os.fork()
            if self.pid == 0:
                self._run()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)

    def _run(self) -> NoReturn:
        status = 1
        try:
            stop = StopRequest()
            stop.listen_to_signals()
            signal.pthread_sigmask(signal.SIG_UNBLOCK, heeded_signals())
            self._work(self.pulse, stop)
            status = 0
        except BaseException as error:
            note(f"the worker's {self.role} failed: {type(error).__name__}: {error}")
        finally:
            os._exit(status)

    def reap(self) -> int | None:
        """Its return code, if it has just ended."""
        if self.pid is None:
            return None
        pid, status = os.waitpid(self.pid, os.WNOHANG)
        if not pid:
            return None
        self.pid = None
        return os.waitstatus_to_exitcode(status)

    def send(self, number: int) -> None:
        if self.pid is not None:
            os.kill(self.pid, number)

    def is_paused(self) -> bool:
        with suppress(psutil.Error):
            return psutil.Process(self.pid).status() == psutil.STATUS_STOPPED
        return False


class Crew:
    def __init__(self, members: list[Member], board: Board) -> None:
        self._members = members
        self._board = board
        self._not_ours = {child.pid for child in psutil.Process().children()}
        adopt_orphans()

    def run(self, stop: StopRequest, allocation: Allocation) -> None:
        """Until the request, the allocation's end, or a reason on the board."""
        try:
            while not stop.made and not self._board.is_closing and not allocation.is_over:
                for member in self._members:
                    self._look_after(member)
                looked = time.monotonic()
                stop.wait(_LOOK_SECONDS)
                if time.monotonic() - looked > _PAUSE_SECONDS:
                    self._forgive_silence()
        finally:
            self._dismiss()

    def _look_after(self, member: Member) -> None:
        status = member.reap()
        if status is not None:
            self._after_ending(member, status)
        elif member.pid is None:
            if time.monotonic() - member.started >= _RESTART_SECONDS:
                self._start(member)
        elif stall := self._stall(member):
            note(f"{stall}; restarting it")
            member.restart()

    def _start(self, member: Member) -> None:
        try:
            member.start()
        except OSError as error:
            note(f"cannot start a {member.role}: {error.strerror}; trying again")

    def _after_ending(self, member: Member, status: int) -> None:
        self._end_strays()
        was_quick = time.monotonic() - member.started < _QUICK_FAILURE_SECONDS
        was_killed = status in (0, -signal.SIGKILL)  # it exits with 0 when a signal asks it to
        member.quick_failures = member.quick_failures + 1 if was_quick and not was_killed else 0
        if member.quick_failures >= _MOST_QUICK_FAILURES:
            self._board.fatal.write(f"a {member.role} {ending(status)}, again and again")

    def _stall(self, member: Member) -> str:
        """How the member has stopped working, if it has. The cause need not be known."""
        if not member.pulse.busy:
            waited = self._board.work.seconds_after(member.pulse.seen)
            if waited > member.idle_seconds_allowed:
                return f"an idle slot's consumer took none of the waiting jobs for {waited:.0f} s"
            return ""
        silence = time.monotonic() - member.pulse.seen
        if silence > _LONGEST_SILENCE or (silence > lease_seconds() and member.is_paused()):
            return f"a {member.role} has not responded for {silence:.0f} s"
        return ""

    def _forgive_silence(self) -> None:
        for member in self._members:
            member.pulse.beat()

    def _dismiss(self) -> None:
        """Give the slots time to hand back their jobs, then end whatever is left."""
        for member in self._members:
            member.send(signal.SIGTERM)
            member.send(signal.SIGCONT)
        deadline = time.monotonic() + _LEAVING_SECONDS
        while self._pids() and time.monotonic() < deadline:
            time.sleep(_LEAVING_LOOK_SECONDS)
            for member in self._members:
                member.reap()
        end_strays(spared=self._not_ours)

    def _end_strays(self) -> None:
        end_strays(spared=self._not_ours | self._pids())

    def _pids(self) -> set[int]:
        return {member.pid for member in self._members if member.pid is not None}
