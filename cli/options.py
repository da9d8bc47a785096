"""Options that several commands share."""

from typing import Annotated, Literal, TypeAlias

from typer import Argument, Option

Db: TypeAlias = Annotated[
    str, Option("--db", envvar="TLP_DB", metavar="PATH|URL", help="The store: a SQLite file or a postgresql:// URL.")
]
Broker: TypeAlias = Annotated[
    str | None,
    Option(
        envvar="TLP_BROKER",
        metavar="URL",
        help="The redis:// or rediss:// URL that your workers use. Without it, a private broker and worker run here.",
    ),
]
Name: TypeAlias = Annotated[str | None, Argument(help="The experiment. Default: the one launched last.")]
Json: TypeAlias = Annotated[bool, Option("--json", help="Print JSON.")]
Workers: TypeAlias = Annotated[
    int | None, Option(metavar="N", help="Jobs to run at once here, without --broker. Default: one per core.")
]
Detach: TypeAlias = Annotated[bool, Option("--detach", help="Return once the jobs are enqueued. Needs --broker.")]
Timeout: TypeAlias = Annotated[
    float | None,
    Option(
        metavar="SECONDS", help="Fail a job that runs longer. If never set: a day, or 1.1 times its time limit + 5 s."
    ),
]
MemoryLimit: TypeAlias = Annotated[
    int | None, Option(metavar="MB", help="Fail a job that uses more. If never set: its share of the memory.")
]
Allow: TypeAlias = Annotated[
    list[str] | None,
    Option(metavar="CODE", help="Enable user code: a GRID.toml's, FILE.py:FUNCTION, or an entry point. Repeatable."),
]
Capacity: TypeAlias = Annotated[
    int | None,
    Option(metavar="C", help="How many tools the magazine holds; also replaces the files' if all state one."),
]
RowsAre: TypeAlias = Annotated[
    Literal["parts", "tools"] | None, Option(case_sensitive=False, help="What a matrix's rows are, if it does not say.")
]
Encoding: TypeAlias = Annotated[
    str | None, Option(metavar="NAME", help="The code page of a file that is not Unicode, such as cp1251.")
]
