"""Start a worker, and run it until it is told to stop."""

import gc
import os

from runner.worker.board import Board
from runner.worker.compiling import prepare_on_cores
from runner.worker.crew import Crew, Member
from runner.worker.keeper import Keeper
from runner.worker.registration import register
from runner.worker.settings import Settings
from runner.worker.slot import Slot, import_consumer
from runner.worker.stopping import StopRequest
from solvers.algorithms.spec import BuiltIn
from solvers.errors import counted
from solvers.notes import note
from solvers.resources import usable_cores
from storage.errors import ServiceError, redact


def serve(settings: Settings, stop: StopRequest) -> None:
    """Call `check_services` first, so that a wrong URL does not wait for the compiler."""
    # Celery lets these override any setting, which would tie us to another program's broker.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads would crowd other jobs
    _load_what_slots_share(settings)
    if settings.allocation.is_over:  # no keeper would start, to take it off the list of workers
        return

    stop.listen_to_signals()
    worker = register(settings)
    board = Board()
    members = [Member("slot", Slot(settings, worker, board).run) for _ in range(settings.slots)]
    members.append(Member("keeper", Keeper(settings, worker, board).run))
    if not settings.is_embedded:
        note(f"worker ready: {counted(settings.slots, 'slot')}, store {redact(settings.db)}")
    board.last_job.beat()
    Crew(members, board).run(stop, settings.allocation)
    if board.fatal.text:
        raise ServiceError(board.fatal.text)
    if board.farewell.text:
        note(board.farewell.text)


def _load_what_slots_share(settings: Settings) -> None:
    built_ins = [each for each in settings.algorithms.values() if isinstance(each, BuiltIn)]
    prepare_on_cores(built_ins, min(settings.slots, usable_cores()))
    import_consumer()
    gc.freeze()  # or every collection in a child would walk, and so copy, all that is loaded
