"""The process that runs algorithms. It leads a session, so that all it starts can be measured and killed with it."""

import contextlib
import multiprocessing
import os
import secrets
import select
import shutil
import signal
import sys
import tempfile
import threading
import traceback
from collections.abc import Iterator, Mapping
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NoReturn, TypeAlias

import psutil

from solvers.instance import Instance
from solvers.user.program import ending
from solvers.user.revisions import EditedError
from solvers.variant import Algorithm, AlgorithmError, Outcome, TimeLimitError, Variant
from storage.claims import Failure

Answer: TypeAlias = Outcome | Failure | EditedError | None

_SECRETS = ("TLP_DB", "TLP_BROKER", "PGPASSWORD")
_MAIN_PROCESS = multiprocessing.current_process()


class Executor:
    """The supervisor's end."""

    def __init__(self, algorithms: Mapping[tuple[str, str], Algorithm]) -> None:
        self._pipe, theirs = multiprocessing.Pipe()
        lifeline, self._lifeline = os.pipe()
        # Its temporary files go here, for a killed job cannot remove them.
        self._scratch = Path(tempfile.gettempdir(), f"tlp-job-{secrets.token_hex(4)}")
        self._pid = os.fork()
        if self._pid == 0:
            self._pipe.close()
            os.close(self._lifeline)
            _serve(theirs, lifeline, self._scratch, algorithms)
        theirs.close()
        os.close(lifeline)
        self._process = psutil.Process(self._pid)
        self._inherited = self._process.memory_info().rss
        self._poll = select.poll()
        self._poll.register(self._pipe, select.POLLIN)
        self._instance: Instance | None = None
        self.alive = True

    def start(self, variant: Variant, instance: Instance | None = None, seed: int | None = None) -> None:
        """Run a job; or, given only a variant, prepare its algorithm."""
        with contextlib.suppress(OSError):  # `answer` finds that it is dead
            self._pipe.send((variant, None if instance is self._instance else instance, seed))
        self._instance = instance or self._instance

    def ready(self, seconds: float) -> bool:
        """Wait for an answer, or for the process's end, which its children could hide by keeping the pipe open."""
        return bool(self._poll.poll(seconds * 1000)) or self._process.status() == psutil.STATUS_ZOMBIE

    def answer(self) -> Outcome | Failure | None:
        """None says that an algorithm is prepared."""
        with contextlib.suppress(EOFError, OSError):
            if self._poll.poll(0):
                answer: Answer = self._pipe.recv()
                if isinstance(answer, EditedError):
                    raise answer
                return answer
        return Failure("worker lost", f"its process {ending(self.kill())}")

    def megabytes(self, *, children: bool) -> float:
        """Resident memory, beyond what the worker had already."""
        total = -self._inherited
        for process in [self._process, *(self._process.children(recursive=True) if children else ())]:
            with contextlib.suppress(psutil.Error):
                total += process.memory_info().rss
        return float(total / 2**20)

    def kill(self) -> int:
        """End it and all that it started, and return its return code."""
        self.alive = False
        os.kill(self._pid, signal.SIGKILL)
        _kill_session(self._pid)
        self._pipe.close()
        os.close(self._lifeline)
        shutil.rmtree(self._scratch, ignore_errors=True)
        return os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])


def _serve(pipe: Connection, lifeline: int, scratch: Path, algorithms: Mapping[tuple[str, str], Algorithm]) -> NoReturn:
    try:
        os.setsid()
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT):
            signal.signal(number, signal.SIG_DFL)
        for name in _SECRETS:
            os.environ.pop(name, None)
        # Celery puts a daemon of its own kind here, which would bar a user's algorithm from using multiprocessing.
        vars(multiprocessing.process)["_current_process"] = _MAIN_PROCESS
        os.dup2(2, 1)  # what an algorithm prints is no data
        threading.Thread(target=_end_with_supervisor, args=[lifeline, scratch], daemon=True).start()
        with contextlib.suppress(OSError):
            scratch.mkdir(mode=0o700)
            tempfile.tempdir = str(scratch)
        for variant, instance, seed in _requests(pipe):
            pipe.send(_run(algorithms[variant.algorithm, variant.revision], variant, instance, seed))
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(1)


def _requests(pipe: Connection) -> Iterator[tuple[Variant, Instance | None, int | None]]:
    instance = None
    while True:
        variant, new, seed = pipe.recv()
        instance = new or instance
        yield variant, instance, seed


def _run(algorithm: Algorithm, variant: Variant, instance: Instance | None, seed: int | None) -> Answer:
    try:
        if instance is None or seed is None:
            algorithm.prepare()
            return None
        return algorithm.run(instance, variant, seed)
    except MemoryError:
        return Failure("out of memory", "the system refused it more memory")
    except EditedError as error:
        return error
    except AlgorithmError as error:
        return Failure("timeout" if isinstance(error, TimeLimitError) else "solver error", str(error))
    except BaseException as error:  # sys.exit too
        return Failure("solver error", f"{type(error).__name__}: {error}"[:500] + "\n" + traceback.format_exc()[-8000:])
    finally:
        sys.stdout.flush()


def _end_with_supervisor(lifeline: int, scratch: Path) -> None:
    os.read(lifeline, 1)
    _kill_session(os.getpid())
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(1)


def _kill_session(session: int) -> None:
    for pid in psutil.pids():
        with contextlib.suppress(OSError):
            if pid != session and os.getsid(pid) == session:
                os.kill(pid, signal.SIGKILL)
