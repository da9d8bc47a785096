"""How a process ended, judged from its return code."""

import signal

# How terminals, users and batch schedulers ask a process to stop. Windows has only some of them.
_STOP_NAMES = ("SIGTERM", "SIGINT", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2")
STOP_SIGNALS = tuple(number for number in signal.Signals if number.name in _STOP_NAMES)

_SHELL_SIGNAL_BASE = 128  # a shell whose child was killed exits with this plus the signal


def ending(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    return f"was killed by signal {-status} ({signal.strsignal(-status)})"


def stopped_from_outside(status: int) -> bool:
    """Whether somebody ended the process, as against a crash or an error of its own."""
    number = -status if status < 0 else status - _SHELL_SIGNAL_BASE
    return number in (*STOP_SIGNALS, signal.SIGKILL)
