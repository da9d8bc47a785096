"""A slot: a process with a Celery consumer of its own, which runs each message as it reads it.

Slots share no queue, lock or connection. So one that is killed, paused or stuck holds up no other,
and starting it again restarts its consumer.
"""

import importlib
import logging
import os
import socket
import threading
import time
from typing import Any, NoReturn

from runner.queues.broker import TASK, new_app
from runner.queues.feeder import queue_name
from runner.worker.board import Board, Pulse
from runner.worker.settings import Settings
from runner.worker.stopping import StopRequest
from runner.worker.strays import adopt_orphans
from runner.worker.supervisor import Supervisor
from solvers.notes import note
from storage.errors import redact
from storage.workers import Registration

_TEND_SECONDS = 0.1
_ERROR_PAUSE_SECONDS = 1.0


def import_consumer() -> None:
    """Load once, before the fork, what Celery would load in each slot."""
    for module in ("worker.worker", "worker.consumer", "worker.strategy", "concurrency.solo"):
        importlib.import_module(f"celery.{module}")


class Slot:
    def __init__(self, settings: Settings, worker: Registration, board: Board) -> None:
        self._settings = settings
        self._worker = worker
        self._board = board
        self._main_pid = os.getpid()
        # The two threads take turns with the supervisor, so it never forks during a transaction.
        self._turn = threading.Lock()

    def run(self, pulse: Pulse, stop: StopRequest) -> None:
        adopt_orphans()
        _relay_celery_log(self._board)
        supervisor = Supervisor(self._settings, self._worker, self._board, pulse, stop)
        threading.Thread(target=self._tend, args=[supervisor, stop], daemon=True).start()

        def run_batch(task: Any, ids: list[int]) -> None:
            with self._turn:
                try:
                    supervisor.run(list(map(int, ids)), task.request.delivery_info["routing_key"])
                except Exception:
                    # Celery logs it, and the jobs would come straight back.
                    time.sleep(_ERROR_PAUSE_SECONDS)
                    raise
                if stop.made:
                    _leave(supervisor)

        app = new_app(self._settings.broker)
        app.set_current()
        app.task(run_batch, name=TASK, bind=True, shared=False)
        self._consumer(app).start()
        raise RuntimeError("its consumer stopped")

    def _consumer(self, app: Any) -> Any:
        queues = [
            queue_name(self._worker.channel, algorithm, revision, lost)
            for algorithm, revision in self._settings.algorithms
            for lost in (True, False)
        ]
        return app.WorkController(
            hostname=f"tlp-{os.getpid()}@{socket.gethostname()}",
            pool_cls="solo",
            concurrency=1,
            queues=queues,
            without_mingle=True,
            without_gossip=True,
            without_heartbeat=True,
        )

    def _tend(self, supervisor: Supervisor, stop: StopRequest) -> None:
        """What the consumer's thread cannot do while it waits for a message, or for the broker."""
        try:
            while not stop.wait(_TEND_SECONDS):
                if os.getppid() != self._main_pid:
                    stop.make()
                elif self._turn.acquire(blocking=False):
                    supervisor.store_settled()
                    self._turn.release()
        except Exception as error:
            note(f"the worker's slot failed: {type(error).__name__}: {error}")
            os._exit(1)
        with self._turn:
            _leave(supervisor)


def _leave(supervisor: Supervisor) -> NoReturn:
    """Celery's own shutdown has nothing to save, and may wait for a broker that is gone."""
    try:
        supervisor.close()
    finally:
        os._exit(0)


class _Complaints(logging.Handler):
    """Puts Celery's warnings and errors on the board, for the keeper to say once for all slots."""

    def __init__(self, board: Board) -> None:
        super().__init__(logging.WARNING)
        self._board = board

    def emit(self, record: logging.LogRecord) -> None:
        # Celery shows an error by its `repr`, which for redis-py leaves out the server's words.
        causes = [detail for detail in record.args or () if isinstance(detail, Exception)]
        message = f"a slot's consumer failed: {causes[0]}" if causes else record.getMessage()
        if not str(record.msg).startswith("Frequent restarts"):  # which would hide their cause
            self._board.trouble.write(redact(message.strip().partition("\n")[0]))


def _relay_celery_log(board: Board) -> None:
    for name in ("celery", "kombu"):
        logger = logging.getLogger(name)
        logger.propagate = False
        logger.addHandler(_Complaints(board))
