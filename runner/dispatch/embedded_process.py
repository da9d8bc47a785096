"""The process that `runner.dispatch.embedded` starts: a private Valkey, and a worker on it.

It reads its settings from standard input, and ends with its whole process group once that is
closed. So it ends with its launcher, however that ends. It also ends with Valkey, and the launcher
starts both again.
"""

import logging
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path

from runner.collector import collect_rarely
from runner.dispatch.embedded import SOCKET
from runner.queues.valkey import valkey_program
from runner.worker.settings import Settings
from runner.worker.stopping import StopRequest
from runner.worker.strays import end_with_parent
from solvers.errors import InputError
from storage.errors import ServiceError

_LEAVING_SECONDS = 1.5
_VALKEY_START_SECONDS = 10
_LOOK_SECONDS = 0.01


def main(folder: Path) -> None:
    collect_rarely()
    logging.basicConfig(format="%(message)s")
    valkey = _start_valkey(folder)
    given: Future[Settings] = Future()
    finished = threading.Event()
    stop = StopRequest()

    def end_after(wait: Callable[[], object]) -> None:
        try:
            wait()
            if stop.is_heeded:
                stop.make()
                finished.wait(_LEAVING_SECONDS)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
            os.killpg(0, signal.SIGKILL)

    for wait in (lambda: _follow_launcher(given), valkey.wait):
        threading.Thread(target=end_after, args=[wait], daemon=True).start()

    # While the launcher reads the grid and stores the jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    import solvers.algorithms.search  # noqa: F401
    from runner.worker.registration import check_services
    from runner.worker.serve import serve

    tempfile.tempdir = str(folder)  # so that it takes along what killed jobs leave
    settings = given.result()
    deadline = time.monotonic() + _VALKEY_START_SECONDS
    while not (folder / SOCKET).exists() and time.monotonic() < deadline:
        time.sleep(_LOOK_SECONDS)
    try:
        check_services(settings)
        serve(settings, stop)
    except (InputError, ServiceError) as error:
        sys.exit(str(error))
    finished.set()


def _start_valkey(folder: Path) -> subprocess.Popen[bytes]:
    only_socket = ["--port", "0", "--unixsocket", SOCKET, "--unixsocketperm", "700"]
    no_files = ["--save", "", "--loglevel", "warning"]
    return subprocess.Popen(
        [valkey_program(), *only_socket, *no_files],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        preexec_fn=end_with_parent,
    )


def _follow_launcher(given: Future[Settings]) -> None:
    # Not sys.stdin: a child forked during this read would inherit its lock, held.
    with open(os.dup(0), "rb") as pipe:
        given.set_result(pickle.load(pipe))
    os.read(0, 1)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
