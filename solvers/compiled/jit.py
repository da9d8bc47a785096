"""How kernels are compiled and where they are cached.

Kernels allocate nothing: their callers pass every array in. That lets them run without numba's reference
counting, which would otherwise cost more than the small functions that they call.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import llvmlite.binding
import numba
from numpy.typing import NDArray

from solvers.notes import note

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A compiled function that Python calls. It releases the GIL and is cached on disk."""
    folder = cache_folder()
    # numba reads this setting while it decorates; the user's own functions keep their own cache.
    settings: Any = numba.config
    theirs, settings.CACHE_DIR = settings.CACHE_DIR, str(folder or "")
    try:
        return _compile(function, nogil=True, cache=folder is not None)
    finally:
        settings.CACHE_DIR = theirs


def routine(function: Function) -> Function:
    """A compiled function that only kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """A routine small or hot enough to be copied into its callers."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    jit: Any = numba.njit
    return cast("Function", jit(**_OPTIONS, **options)(function))


@contextmanager
def compiling(name: str) -> Iterator[None]:
    """Around an algorithm's first run: say so if it will compile, and let only one process do that."""
    folder = cache_folder()
    if folder is not None and (folder / f"{name}.ready").exists():
        yield
        return
    _announce()
    if folder is None or sys.platform == "win32":
        yield
    else:
        import fcntl

        with (folder / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield
    if folder is not None:
        with suppress(OSError):
            (folder / f"{name}.ready").touch()


@cache
def _announce() -> None:
    once = "this happens once" if cache_folder() else "set XDG_CACHE_HOME to a writable folder to do this only once"
    note(f"compiling the algorithms for this CPU; {once}")


@cache
def cache_folder() -> Path | None:
    """A private, writable folder named after all kernel sources and the CPU, if there can be one.

    numba notices a change in a kernel's own file only, and would run stale code after one in a callee's.
    """
    package = Path(__file__).parent.parent
    key = hashlib.sha256(repr((sys.version, numba.__version__, str(package), _target())).encode())
    for source in sorted([*package.glob("compiled/*.py"), *package.glob("algorithms/*.py")]):
        key.update(source.read_bytes() + str(source.stat().st_mtime_ns).encode())  # numba goes by the time too
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    user = os.getuid() if hasattr(os, "getuid") else None
    for root in (Path(home, "tlp-exp"), Path(tempfile.gettempdir(), f"tlp-exp-cache-{user}")):
        folder = root / key.hexdigest()[:16]
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds machine code, so another user's folder is not to be trusted.
            if user in (None, root.stat().st_uid):
                folder.mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        except OSError:
            continue
    return None


def _target() -> tuple[str | None, ...]:
    chosen = (os.environ.get(name) for name in ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX"))
    return (llvmlite.binding.get_host_cpu_name(), llvmlite.binding.get_host_cpu_features().flatten(), *chosen)
