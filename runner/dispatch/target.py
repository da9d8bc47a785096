"""Where a launch's jobs run: on its own embedded worker, or on the workers of a broker."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from runner.dispatch.embedded import Embedded
from runner.worker.settings import SLOTS
from solvers.errors import InputError
from solvers.kinds import Text


@dataclass(frozen=True)
class ExecutionTarget:
    broker_url: str
    embedded: Embedded | None = None
    slots: int | None = None  # of the embedded worker
    detach: bool = False


@contextmanager
def execution_target(
    broker: str | None, workers: int | None, detach: bool
) -> Iterator[ExecutionTarget]:
    """Enter this before importing the launcher, so that the embedded worker starts meanwhile."""
    if broker:
        if workers is not None:
            cure = "with a broker, use tlp-exp worker --concurrency"
            raise InputError(f"--workers is for the embedded worker; {cure}")
        yield ExecutionTarget(Text().checked("the broker", broker), detach=detach)
        return
    if detach:
        reason = "the embedded worker ends with its launcher"
        raise InputError(f"--detach needs --broker or --cluster, for {reason}")
    slots = None if workers is None else SLOTS.checked("--workers", workers)
    with Embedded() as embedded:
        yield ExecutionTarget(embedded.url, embedded, slots)
