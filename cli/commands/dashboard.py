"""`dashboard`."""

from typing import Annotated, TypeAlias

from typer import Option

from cli import options
from runner.cluster_file import Whereabouts

DEFAULT_PORT = 8765

Port: TypeAlias = Annotated[
    int, Option(metavar="N", min=0, max=65535, help="The port to listen on. 0 picks a free one.")
]
Bind: TypeAlias = Annotated[
    str,
    Option(
        metavar="ADDRESS",
        help="The address to listen on. Beyond loopback the pages need a token, "
        "which is TLP_DASHBOARD_TOKEN or else a new one.",
    ),
]
AllowHost: TypeAlias = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="Another name by which browsers reach this machine. Repeatable."),
]


def dashboard(
    port: Port = DEFAULT_PORT,
    bind: Bind = "127.0.0.1",
    allow_host: AllowHost = None,
    db: options.Db = None,
    cluster: options.Cluster = None,
) -> None:
    """Watch experiments in a browser, until stopped.

    It prints the address to open. The pages show progress, workers, failures and results as they
    come in, and change nothing in the store.
    """
    from cli.dashboard.serve import serve

    serve(Whereabouts(db, cluster=cluster).store(), bind, port, allow_host or [])
