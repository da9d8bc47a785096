"""The entry point: it runs a command, and says how errors become exit codes."""

import gc
import io
import logging
import os
import signal
import sys
import traceback

import typer

from cli.app import app
from cli.terminal import discard_output, open_missing_streams, say
from runner.collector import collect_rarely
from solvers.errors import AlgorithmError, InputError
from solvers.notes import LOGGER
from storage.errors import ServiceError

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def main() -> None:
    open_missing_streams()
    LOGGER.addHandler(_Notes())
    LOGGER.propagate = False
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads only slow the start
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = "utf-8" if sys.stdout.encoding == "ascii" else None
        sys.stdout.reconfigure(encoding=encoding, errors="replace")
    # A shell starts its background jobs deaf to Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    collect_rarely()
    code = _exit_code()
    gc.freeze()  # or a last collection would delay the exit
    sys.exit(code)


def _exit_code() -> int:
    try:
        code = app(sys.argv[1:] or ["--help"], prog_name="tlp-exp", standalone_mode=False)
        sys.stdout.flush()
    except typer.TyperException as error:
        say(f"error: {error.format_message()}\nSee tlp-exp --help, and tlp-exp COMMAND --help.")
        return EXIT_BAD_INPUT
    except InputError as error:
        say(f"error: {error}")
        return EXIT_BAD_INPUT
    except BrokenPipeError:
        discard_output(sys.stdout.fileno())
        return EXIT_FAILED
    except (ServiceError, AlgorithmError, OSError) as error:
        say(f"error: {error}")
        return EXIT_FAILED
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except Exception:
        say(traceback.format_exc().rstrip())  # through `say`, which hides passwords
        return EXIT_FAILED
    return int(code or 0)
