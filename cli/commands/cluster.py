"""`server` and `worker`."""

import os
import sys
import time
from pathlib import Path
from typing import Annotated, NoReturn, TypeAlias

from typer import Option

from cli import options
from cli.terminal import say
from runner.cluster_file import BROKER_VARIABLE, CLUSTER_VARIABLE, DB_VARIABLE, Whereabouts
from runner.worker.allocation import Allocation
from runner.worker.settings import SLOTS, by_revision
from solvers.algorithms.registry import BUILT_IN
from solvers.errors import InputError
from solvers.kinds import MAX_SECONDS, Number, Seconds
from storage.errors import redact

_PLACE_FLAGS = "--db", "--broker", "--cluster"

Data: TypeAlias = Annotated[
    Path, Option(metavar="DIR", help="The folder for the results, passwords and logs.")
]
ClusterToWrite: TypeAlias = Annotated[
    Path,
    Option(envvar=CLUSTER_VARIABLE, metavar="FILE", help="Where to write the URLs for workers."),
]
Bind: TypeAlias = Annotated[
    str, Option(metavar="ADDRESS", help="The address to listen on; 0.0.0.0 lets other machines in.")
]
Advertise: TypeAlias = Annotated[
    str | None,
    Option(
        metavar="HOST",
        help="The name or address that workers are told. "
        "Default: that of --bind, or for 0.0.0.0 this machine's name.",
    ),
]
Port: TypeAlias = Annotated[
    int | None,
    Option(min=1, max=65535, metavar="N", help="Default: that of the last start, or a free one."),
]
Tls: TypeAlias = Annotated[
    bool | None,
    Option("--tls/--no-tls", help="Encrypt the traffic. Default: unless it binds to loopback."),
]

Concurrency: TypeAlias = Annotated[
    int | None, Option(metavar="N", help="Jobs to run at once. Default: one per core.")
]
ExitWhenIdle: TypeAlias = Annotated[
    float | None,
    Option(
        metavar="SECONDS",
        help="Exit once no job that it could run has been pending or running for so long.",
    ),
]
MaxTime: TypeAlias = Annotated[
    float | None,
    Option(
        metavar="SECONDS",
        help="Exit after so long, and take no job whose time limit would pass that.",
    ),
]
Broker: TypeAlias = Annotated[
    str | None, Option(metavar="URL", help="The redis:// or rediss:// URL. Default: TLP_BROKER.")
]


def server(
    data: Data = Path("tlp-server"),
    cluster: ClusterToWrite = Path("cluster.env"),
    bind: Bind = "127.0.0.1",
    advertise: Advertise = None,
    db_port: Port = None,
    broker_port: Port = None,
    tls: Tls = None,
) -> None:
    """Run a cluster's store and broker, until stopped.

    They are a Postgres and a Valkey that come with tlp-exp, and need no root. Once both answer, it
    writes the cluster file, which is all that workers and other commands need.
    """
    if sys.platform == "win32":
        raise InputError("there is no server for Windows; use WSL")

    from runner.server.network import Network
    from runner.server.serve import ServerOptions, serve
    from runner.worker.stopping import StopRequest

    network = Network.of(bind, advertise)
    if tls is None:
        tls = not network.address.is_loopback
    chosen = ServerOptions(
        folder=data.expanduser().absolute(),
        cluster_file=cluster.expanduser().absolute(),
        network=network,
        db_port=db_port,
        broker_port=broker_port,
        encrypts=tls,
    )
    serve(chosen, StopRequest())
    say("server stopped")


def worker(
    concurrency: Concurrency = None,
    allow: options.Allow = None,
    exit_when_idle: ExitWhenIdle = None,
    max_time: MaxTime = None,
    db: options.Db = None,
    broker: Broker = None,
    cluster: options.Cluster = None,
) -> None:
    """Run jobs for a cluster, until stopped.

    Give it the same --cluster as `launch`, or the same --broker and --db. It may join or leave at
    any time; on SIGTERM or Ctrl-C it hands its jobs back. It runs the built-in algorithms, and no
    user code but what --allow names.
    """
    where = Whereabouts(db, broker, cluster)
    has_password = any(redact(url) != url for url in (db, broker) if url)
    if has_password:
        _restart_without_urls(where)
    allocation = _allocation(exit_when_idle, max_time)

    from runner.definition.algorithms import allowed_algorithms
    from runner.worker.joining import work
    from solvers.resources import usable_cores

    slots = SLOTS.checked("--concurrency", usable_cores() if concurrency is None else concurrency)
    algorithms = by_revision([*BUILT_IN.values(), *allowed_algorithms(allow or [])])
    work(where, slots, algorithms, allocation)
    say("worker stopped at its --max-time" if allocation.is_over else "worker stopped")


def _allocation(idle_seconds: float | None, max_time: float | None) -> Allocation:
    if idle_seconds is not None:
        Number(0, MAX_SECONDS).checked("--exit-when-idle", idle_seconds)
    if max_time is None:
        return Allocation(idle_seconds)
    return Allocation(idle_seconds, time.monotonic() + Seconds().checked("--max-time", max_time))


def _restart_without_urls(where: Whereabouts) -> NoReturn:
    """Every user of the machine can read a command line, so the passwords go to the environment."""
    environment = dict(os.environ)
    if where.cluster:  # as an option it beats these two, which as a variable it would not
        environment.pop(DB_VARIABLE, None)
        environment.pop(BROKER_VARIABLE, None)
    variables = DB_VARIABLE, BROKER_VARIABLE, CLUSTER_VARIABLE
    given = zip(variables, where, strict=True)
    environment |= {variable: value for variable, value in given if value is not None}
    command = [sys.executable, "-P", *_without_place_flags(sys.argv)]
    os.execve(sys.executable, command, environment)


def _without_place_flags(words: list[str]) -> list[str]:
    """Without their values too, whether those follow an = or are the next word."""
    return [
        word
        for before, word in zip(["", *words], words, strict=False)
        if before not in _PLACE_FLAGS and word.partition("=")[0] not in _PLACE_FLAGS
    ]
