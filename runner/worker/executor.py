"""A slot's handle on an executor: the process that runs algorithms, and that it can kill."""

import io
import multiprocessing
import os
import pickle
import select
import signal
import sys
import time
from contextlib import suppress

import psutil

from runner.worker import execution
from runner.worker.messages import Answer, Request, Run
from runner.worker.scratch import Scratch
from runner.worker.settings import Runnable
from runner.worker.strays import end_session
from solvers.external.endings import ending
from solvers.external.logbook import Logbook
from solvers.model.instance import Instance
from solvers.model.variant import Variant
from storage.claims import Failure

_RELAY_BYTES = 1 << 16  # all that a pipe holds


class Executor:
    def __init__(self, algorithms: Runnable) -> None:
        self._pipe, their_pipe = multiprocessing.Pipe()
        their_lifeline, self._lifeline = os.pipe()
        self._printed, their_output = os.pipe()
        self._scratch = Scratch()
        self.logbook = Logbook()  # of its latest job
        self._answers = Logbook()  # pickled one after another
        self._answer_bytes_read = 0
        self.inherited_bytes = psutil.Process().memory_info().rss
        self.pid = os.fork()
        if self.pid == 0:
            host = execution.Host(algorithms, self.logbook, self._answers)
            execution.serve(their_pipe, their_lifeline, their_output, self._scratch, host)
        their_pipe.close()
        os.close(their_lifeline)
        os.close(their_output)
        os.set_blocking(self._printed, False)
        self._poll = select.poll()
        self._poll.register(self._pipe, select.POLLIN)
        self._poll.register(self._printed, select.POLLIN)
        self._instance: Instance | None = None
        self._status: int | None = None
        self.process = psutil.Process(self.pid)
        self.loaded = False
        self.reusable = True

    def send(self, request: Request) -> None:
        with suppress(OSError):  # `answer` finds that it has ended
            self._pipe.send(request)

    def start_jobs(
        self, instance: Instance, jobs: list[tuple[Variant, int]], megabytes: int
    ) -> None:
        self.logbook.clear()
        self._answers.clear()
        self._answer_bytes_read = 0
        self.send(Run(None if instance is self._instance else instance, jobs, megabytes))
        self._instance = instance

    def wait(self, seconds: float) -> bool:
        """Whether it answered or ended within that time. What it prints is passed on meanwhile."""
        deadline = time.monotonic() + seconds
        while seconds > 0:
            ready = dict(self._poll.poll(seconds * 1000))
            if self._printed in ready:
                self._relay()
            if self._pipe.fileno() in ready:
                return True
            seconds = deadline - time.monotonic()
        return self.has_ended()  # its children may keep the pipe open

    def earlier_answers(self) -> list[Answer]:
        """Those that it has left since the last call, each before it began another job."""
        pickles = self._answers.read()[self._answer_bytes_read :]
        self._answer_bytes_read += len(pickles)
        reader = io.BytesIO(pickles)
        answers = []
        while reader.tell() < len(pickles):
            answers.append(pickle.load(reader))
        return answers

    def answer(self) -> Answer:
        with suppress(EOFError, OSError):
            if self._status is None or self._pipe.poll():
                answer: Answer = self._pipe.recv()
                return answer
        self.reusable = False
        return Failure("worker lost", f"its process {ending(self.kill())}")

    def cpu_seconds(self, *, with_running_jobs: bool) -> float:
        """Of itself and its descendants that have ended; finding the others takes longer."""
        processes = [self.process]
        if with_running_jobs:
            with suppress(psutil.Error):
                processes += self.process.children(recursive=True)
        seconds = 0.0
        for process in processes:
            with suppress(psutil.Error):
                seconds += sum(process.cpu_times()[:4])
        return seconds

    def has_ended(self) -> bool:
        if self._status is None:
            pid, status = os.waitpid(self.pid, os.WNOHANG)
            self._status = os.waitstatus_to_exitcode(status) if pid else None
        return self._status is not None

    def kill(self) -> int:
        """End it, and return its return code."""
        if self._status is None:
            os.kill(self.pid, signal.SIGKILL)
            self._status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        end_session(self.pid)
        return self._status

    def close(self) -> None:
        self._relay()
        self._pipe.close()
        os.close(self._lifeline)
        os.close(self._printed)
        self._scratch.remove()

    def _relay(self) -> None:
        """A job prints to us, so that it does not fail when the worker's own output is closed."""
        with suppress(OSError, ValueError):
            text = os.read(self._printed, _RELAY_BYTES)
            if not text:
                with suppress(KeyError):
                    self._poll.unregister(self._printed)
            sys.stderr.buffer.write(text)
            sys.stderr.buffer.flush()
