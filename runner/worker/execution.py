"""Inside an executor: answer the slot's requests, and leave nothing of a job behind.

Built-in algorithms and programs run from the executor itself. A user's function is loaded once, and
each of its jobs runs in a copy of the process, so whatever a job does to its process ends with it.
"""

import ctypes
import gc
import io
import mmap
import os
import pickle
import shutil
import signal
import stat
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import NoReturn

import psutil

from runner.worker.messages import Answer, Load, Loaded, Request, Run
from runner.worker.scratch import Scratch
from runner.worker.settings import Runnable
from runner.worker.stopping import heeded_signals
from runner.worker.strays import adopt_orphans, end_session, end_strays
from solvers.algorithms.spec import BuiltIn
from solvers.errors import AlgorithmError, CutShortError, TimeLimitError
from solvers.external.endings import ending
from solvers.external.function import Function
from solvers.external.logbook import Logbook
from solvers.external.program import Program
from solvers.external.revisions import EditedError
from solvers.model.instance import Instance
from solvers.model.variant import Algorithm, Variant
from solvers.resources import JOB_MEGABYTES
from storage.claims import Failure

_SECRETS = ("TLP_DB", "TLP_BROKER", "TLP_CLUSTER", "PGPASSWORD")
_MOST_ANSWER_BYTES = 64 << 20  # only the pages that an answer fills take memory
# No job of a streak begins later than this. So the slot soon has its say again, and a long job is
# always the last.
_STREAK_SECONDS = 0.04
_SUMMARY_CHARACTERS = 500
_TRACEBACK_CHARACTERS = 8000


def serve(pipe: Connection, lifeline: int, output: int, scratch: Scratch, host: "Host") -> NoReturn:
    """`lifeline` is a pipe that closes when the slot ends, and `output` takes what jobs print."""
    try:
        _leave_worker(output, kept={pipe.fileno(), lifeline})
        scratch.use()
        threading.Thread(target=_end_with_slot, args=[lifeline, scratch], daemon=True).start()
        while True:
            pipe.send(host.answer(pipe.recv()))
    finally:
        _end(scratch)


class Host:
    def __init__(self, algorithms: Runnable, logbook: Logbook, earlier_answers: Logbook) -> None:
        self._algorithms = algorithms
        self._logbook = logbook
        self._earlier_answers = earlier_answers
        self._instance: Instance | None = None
        self._copy_for_jobs = False
        self._open_files: list[io.IOBase] = []

    def answer(self, request: Request) -> Answer:
        if isinstance(request, Load):
            return self._flushed(partial(self._load, self._algorithm_of(request.variant)))
        self._instance = request.instance or self._instance
        assert self._instance is not None
        variant, seed = request.jobs[0]
        algorithm = self._algorithm_of(variant)
        if isinstance(algorithm, BuiltIn):
            return self._run_streak(algorithm, self._instance, request)
        job: Callable[..., Answer] = partial(algorithm.run, self._instance, variant, seed)
        if isinstance(algorithm, Function | Program):
            job = partial(job, self._logbook)
        run = partial(self._flushed, job)
        answer = _in_copy(run) if self._copy_for_jobs else run()
        _end_descendants()
        return answer

    def _algorithm_of(self, variant: Variant) -> Algorithm:
        return self._algorithms[variant.algorithm, variant.revision]

    def _run_streak(self, algorithm: BuiltIn, instance: Instance, request: Run) -> Answer:
        JOB_MEGABYTES.set(request.megabytes)
        deadline = time.monotonic() + _STREAK_SECONDS
        *earlier, last = request.jobs
        for variant, seed in earlier:
            answer = _caught(partial(algorithm.run, instance, variant, seed))
            if time.monotonic() > deadline:
                return answer
            self._earlier_answers.append(pickle.dumps(answer))
        return _caught(partial(algorithm.run, instance, *last))

    def _load(self, algorithm: Algorithm) -> Loaded:
        process = psutil.Process()
        threads = process.num_threads()
        algorithm.prepare()
        # Threads and child processes, such as a pool's, would not work in a copy. Then the job runs
        # in this process, and the next job loads the file again.
        self._copy_for_jobs = process.num_threads() <= threads and not process.children()
        self._open_files = _new_files()
        gc.freeze()
        return Loaded(reusable=self._copy_for_jobs)

    def _flushed(self, action: Callable[[], Answer]) -> Answer:
        """The process is ended without the usual clean-up, so write out what is buffered."""
        answer = _caught(action)
        for file in (*self._open_files, *_new_files(), sys.stdout, sys.stderr):
            with suppress(Exception):
                file.flush()
        ctypes.CDLL(None).fflush(None)
        return answer


def _new_files() -> list[io.IOBase]:
    """The files opened for writing since the last `gc.freeze`."""
    kinds = (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom)
    return [thing for thing in gc.get_objects() if type(thing) in kinds]


def _caught(action: Callable[[], Answer]) -> Answer:
    try:
        return action()
    except MemoryError:
        return Failure("out of memory", "the system refused it more memory")
    except EditedError as error:
        return error
    except CutShortError as error:
        return Failure("worker lost", str(error))
    except TimeLimitError as error:
        return Failure("timeout", str(error))
    except AlgorithmError as error:
        return Failure("solver error", str(error))
    except BaseException as error:  # sys.exit too
        summary = f"{type(error).__name__}: {error}"[:_SUMMARY_CHARACTERS]
        details = traceback.format_exc()[-_TRACEBACK_CHARACTERS:]
        return Failure("solver error", f"{summary}\n{details}")


def _in_copy(action: Callable[[], Answer]) -> Answer:
    """The answer comes back in shared memory, which a job cannot close or fill as it can a file."""
    with mmap.mmap(-1, _MOST_ANSWER_BYTES) as shared:
        folder = tempfile.mkdtemp(prefix="j")
        pid = os.fork()
        if pid == 0:
            tempfile.tempdir = folder
            _answer_and_exit(action, shared)
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        _end_descendants()
        shutil.rmtree(folder, ignore_errors=True)
        with suppress(pickle.UnpicklingError):
            answer: Answer = pickle.load(shared)
            return answer
    return Failure("worker lost", f"its process {ending(status)}")


def _answer_and_exit(action: Callable[[], Answer], shared: mmap.mmap) -> NoReturn:
    pid = os.getpid()
    try:
        answer = action()
        if os.getpid() == pid:  # a process that the job forked may return here too
            shared.write(pickle.dumps(answer))
            gc.collect()  # a finished pool gives back its semaphores only now
    finally:
        os._exit(0)


def _leave_worker(output: int, kept: set[int]) -> None:
    """Give up the worker's terminal, signals, passwords and connections."""
    os.setsid()
    adopt_orphans()
    for number in heeded_signals():
        signal.signal(number, signal.SIG_DFL)
    for name in _SECRETS:
        os.environ.pop(name, None)
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(output, 1)
    os.dup2(output, 2)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)
    for descriptor in {int(name) for name in os.listdir("/dev/fd")} - {0, 1, 2, *kept}:
        with suppress(OSError):
            mode = os.fstat(descriptor).st_mode
            if stat.S_ISSOCK(mode) or stat.S_ISFIFO(mode):
                # Not closed, or the object that has this number would later close another file.
                os.dup2(nothing, descriptor, inheritable=False)
    gc.freeze()


def _end_with_slot(lifeline: int, scratch: Scratch) -> None:
    with suppress(OSError):  # a user's file may close the pipe as it loads
        os.read(lifeline, 1)
        _end(scratch)


def _end(scratch: Scratch) -> NoReturn:
    try:
        _end_descendants()
        scratch.remove()
    finally:
        os._exit(1)


def _end_descendants() -> None:
    end_strays()
    end_session(os.getpid())
