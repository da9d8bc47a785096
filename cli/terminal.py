"""Text for the terminal. Users' text is never markup, and its control characters are not sent."""

import os
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from runner.cluster_file import Whereabouts
from runner.reporting.printable import printable
from storage.errors import redact


def say(message: str) -> None:
    """A note, on standard error. The work goes on if nobody reads that any more."""
    try:
        print(printable(redact(message)), file=sys.stderr, flush=True)
    except OSError:
        discard_output(sys.stderr.fileno())


def discard_output(descriptor: int) -> None:
    """Let later writes succeed, such as the flush at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


def open_missing_streams() -> None:
    """After `2>&-`, say, the next file to be opened would get all that is meant for the stream."""
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
            os.set_inheritable(descriptor, True)
            setattr(sys, name, open(descriptor, "w" if descriptor else "r"))  # noqa: SIM115


def show(text: str) -> None:
    """Data, on standard output."""
    print(printable(text))


@contextmanager
def printing_to_stderr() -> Iterator[None]:
    """Keep what a user's algorithm prints, in Python or not, out of the data."""
    sys.stdout.flush()
    data = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(data, 1)
        os.close(data)


def styled() -> bool:
    is_plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return sys.stdout.isatty() and not is_plain


def duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.1f} s"
    hours, minutes = divmod(int(seconds) // 60, 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min {int(seconds) % 60} s"


def command_line(verb: str, name: str, where: Whereabouts) -> str:
    """A command on the same experiment and store, ready to paste unless it has a password."""
    flags = ["--cluster", where.cluster] if where.cluster else []
    if where.db is not None:
        flags += ["--db", redact(where.db)]
    arguments = [*flags, "--", name] if name.startswith("-") else [name, *flags]
    return shlex.join(["tlp-exp", verb, *arguments])
