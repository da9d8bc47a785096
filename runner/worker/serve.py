"""Run a Celery prefork worker until it is told to stop."""

import gc
import logging
import os
import re
import signal
import socket
import threading
import warnings
from collections.abc import Callable
from typing import Any

from celery import signals
from celery.exceptions import SecurityWarning

from runner.broker import TASK, new_app
from runner.feeder import queue_name
from runner.worker.keeper import Keeper
from runner.worker.settings import Settings
from runner.worker.shutdown import Shutdown
from runner.worker.supervisor import Supervisor
from solvers.errors import counted
from solvers.notes import note
from solvers.registry import BuiltIn
from storage.errors import ServiceError, redact

Leave = Callable[[], None]


def serve(settings: Settings, on_start: Callable[[Leave], None] | None = None) -> None:
    """`on_start` is given a function that hands back all jobs, after which the processes may be killed."""
    # Celery lets these variables override any setting, which would tie the worker to another program's broker.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    keeper, shutdown, told = Keeper(settings), Shutdown(), threading.Event()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # a job has one core
    for algorithm in settings.algorithms.values():
        if isinstance(algorithm, BuiltIn):
            algorithm.prepare()  # before the fork, so that all slots share the code
    keeper.register()
    app, supervisor = new_app(settings.broker), Supervisor(settings, keeper.worker, shutdown)

    def run(task: Any, ids: list[int]) -> None:
        supervisor.run([int(job) for job in ids], task.request.delivery_info["routing_key"])

    def ready(**_: object) -> None:
        keeper.start(stop_worker=lambda: os.kill(os.getpid(), signal.SIGTERM))
        if settings.experiment is None:
            note(f"worker ready: {counted(settings.slots, 'slot')}, store {keeper.store.name}")

    def leave() -> None:
        shutdown.request()
        shutdown.wait_until_idle(1.5)
        keeper.leave()

    def stopping(**_: object) -> None:
        told.set()
        shutdown.request()
        threading.Thread(target=_exit_regardless, daemon=True).start()

    app.task(run, name=TASK, bind=True, shared=False)
    signals.worker_ready.connect(ready, weak=False)
    signals.worker_shutting_down.connect(stopping, weak=False)
    _quieten_celery()
    if on_start:
        on_start(leave)
    gc.freeze()  # or every collection in a child would walk, and so copy, all that is loaded
    worker = app.Worker(
        hostname=f"tlp-{keeper.worker}@{socket.gethostname()}",
        concurrency=settings.slots,
        pool="prefork",
        queues=[queue_name(keeper.store, *key, lost) for key in settings.algorithms for lost in (True, False)],
        quiet=True,
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
    )
    try:
        worker.start()
    finally:
        leave()
    if keeper.fatal or shutdown.reason or not told.is_set():
        raise keeper.fatal or ServiceError(shutdown.reason or "the worker failed; its jobs go to the others")


def _exit_regardless() -> None:
    """Celery's shutdown may wait for a broker that is gone. The jobs were handed back long before this."""
    threading.Event().wait(8)
    os._exit(0)


class _OneLine(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage().strip().partition("\n")[0]
        if not re.search("Cannot connect to|Couldn't ack", message):  # the keeper says once that the broker is away
            note(redact(message))


def _quieten_celery() -> None:
    signals.setup_logging.connect(lambda **_: None, weak=False)
    warnings.simplefilter("ignore", SecurityWarning)  # about pickle as root; only JSON is accepted
    for name in ("celery", "kombu", "multiprocessing"):
        logger = logging.getLogger(name)
        logger.propagate = False
        logger.addHandler(_OneLine(logging.ERROR))
