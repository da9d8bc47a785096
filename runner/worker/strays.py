"""End the processes that a job left behind, wherever they went."""

import ctypes
import os
import signal
import sys
from collections.abc import Collection
from contextlib import suppress

import psutil

CAN_ADOPT = sys.platform == "linux"

_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36
_MOST_SWEEPS = 100  # a stray may start others while it is being ended


def adopt_orphans() -> None:
    """Make a descendant whose parent ends a child of this process, even from another session."""
    if CAN_ADOPT:
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def end_with_parent(number: int = signal.SIGKILL) -> None:
    """On Linux, have this process get the signal when its parent ends."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, number)


def end_strays(spared: Collection[int] = ()) -> None:
    """Kill and reap this process's descendants, except the spared children and theirs."""
    for _ in range(_MOST_SWEEPS):
        if not _has_children():
            return
        strays = [child for child in psutil.Process().children() if child.pid not in spared]
        killed = [stray for stray in strays if _kill_tree(stray)]
        if not killed:
            return
        for stray in killed:
            with suppress(ChildProcessError):
                os.waitpid(stray.pid, 0)


def end_session(leader: int) -> None:
    """Where orphans cannot be adopted, their session still shows whose they are."""
    if CAN_ADOPT:
        return
    for pid in psutil.pids():
        with suppress(OSError):
            if pid != leader and os.getsid(pid) == leader:
                os.kill(pid, signal.SIGKILL)


def _has_children() -> bool:
    """Far quicker than listing them, which reads every process of the machine."""
    if not CAN_ADOPT:
        return True
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True


def _kill_tree(root: psutil.Process) -> bool:
    """Returns whether the root could be killed: one that runs as another user cannot."""
    try:
        descendants = root.children(recursive=True)
        root.kill()
    except psutil.Error:
        return False
    for process in descendants:
        with suppress(psutil.Error):
            process.kill()
    return True
