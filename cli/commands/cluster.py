"""`worker`."""

import os
import sys
from typing import Annotated, NoReturn, TypeAlias

from typer import Option

from cli import options
from cli.terminal import say
from runner.api import DEFAULT_DB
from runner.worker.settings import SLOTS, Settings, by_revision
from solvers.algorithms.registry import BUILT_IN
from solvers.errors import InputError
from storage.errors import redact

Concurrency: TypeAlias = Annotated[
    int | None, Option(metavar="N", help="Jobs to run at once. Default: one per core.")
]
Broker: TypeAlias = Annotated[
    str | None,
    Option(envvar="TLP_BROKER", metavar="URL", help="The redis:// or rediss:// URL. Needed."),
]


def worker(
    concurrency: Concurrency = None,
    allow: options.Allow = None,
    db: options.Db = DEFAULT_DB,
    broker: Broker = None,
) -> None:
    """Run jobs for a cluster, until stopped.

    Give it the same --broker and --db as `launch`. It may join or leave at any time; on SIGTERM or
    Ctrl-C it hands its jobs back. It runs the built-in algorithms, and no user code but what
    --allow names.
    """
    if not broker:
        alternative = "for one machine, tlp-exp launch alone is enough"
        raise InputError(f"a worker needs --broker or TLP_BROKER; {alternative}")
    if any(redact(word) != word for word in sys.argv):
        _restart_without_urls(db, broker, concurrency, allow or [])

    from runner.definition.algorithms import allowed_algorithms
    from runner.worker.resources import usable_cores
    from runner.worker.serve import serve
    from runner.worker.stopping import StopRequest

    slots = SLOTS.checked("--concurrency", usable_cores() if concurrency is None else concurrency)
    algorithms = by_revision([*BUILT_IN.values(), *allowed_algorithms(allow or [])])
    serve(Settings(db, broker, slots, algorithms), StopRequest())
    say("worker stopped")


def _restart_without_urls(
    db: str, broker: str, concurrency: int | None, allow: list[str]
) -> NoReturn:
    """Every user of the machine can read a command line, so the passwords go to the environment."""
    words = [f"--allow={code}" for code in allow]
    if concurrency is not None:
        words.append(f"--concurrency={concurrency}")
    command = [sys.executable, "-P", sys.argv[0], "worker", *words]
    os.execve(sys.executable, command, os.environ | {"TLP_DB": db, "TLP_BROKER": broker})
