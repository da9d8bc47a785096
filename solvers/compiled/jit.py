"""How kernels are compiled, and what their cached code depends on.

Kernels allocate nothing: their callers pass every array in. That lets them run without numba's reference
counting, which would otherwise cost more than the small functions that they call.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import llvmlite.binding
import numba
import numpy
from numba.core import caching, compiler, serialize, sigutils
from numpy.typing import NDArray

from solvers.compiled.cache import Cache

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_CODE_SETTINGS = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "BOUNDSCHECK")  # each after NUMBA_
_PLAIN_FOLDERS = ("formats", "external")  # kernels take nothing from these, so an edit there need not recompile

# These parts of numba are private and have no type annotations. pyproject.toml bounds its version for them.
_NullCache: Any = caching.NullCache
_CompileResult: Any = compiler.CompileResult
_serialize: Any = serialize
_sigutils: Any = sigutils


def kernel(function: Function) -> Function:
    """A compiled function that Python calls. It releases the GIL and is cached on disk."""
    dispatcher: Any = _compile(function, nogil=True)
    dispatcher._cache = _KernelCache(dispatcher)
    return cast("Function", dispatcher)


def routine(function: Function) -> Function:
    """A compiled function that only kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """A routine small or hot enough to be copied into its callers."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    jit: Any = numba.njit
    return cast("Function", jit(**_OPTIONS, **options)(function))


class _KernelCache(_NullCache):  # type: ignore[misc]
    """In place of numba's cache, which loads damaged code unchecked and raises when a file is not as it left it."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba calls this before it would compile. Compiling here keeps the whole of it within one turn."""
        context.refresh()
        name = self._entry_name(signature)
        code = _CACHE.read(name)
        if code is None:
            with _CACHE.making(name):
                code = _CACHE.read(name)
                if code is None:
                    return self._compile_and_save(signature, name)
        return _CompileResult._rebuild(context, *pickle.loads(code))

    def _compile_and_save(self, signature: Any, name: str) -> Any:
        result = self._dispatcher._compiler.compile(*_sigutils.normalize_signature(signature))
        if not result.library.has_dynamic_globals:  # addresses that hold in this process only
            _CACHE.write(name, _serialize.dumps(result._reduce()))
        return result

    def _entry_name(self, signature: Any) -> str:
        function = self._dispatcher.py_func
        identity = function.__module__, function.__code__.co_firstlineno, str(signature)
        digest = hashlib.sha256(repr(identity).encode()).hexdigest()
        return f"{function.__name__}-{digest[:16]}.nbc"


def cache_key(package: Path) -> str:
    """A digest of the tools, the CPU and the sources: a kernel's code holds its callees and their constants."""
    versions = sys.version, numba.__version__, llvmlite.__version__, numpy.__version__
    key = hashlib.sha256(repr((versions, _target())).encode())
    for source in sorted(filter(Path.is_file, package.rglob("*.py"))):
        path, text = source.relative_to(package), source.read_bytes()
        if path.parts[0] not in _PLAIN_FOLDERS or b"solvers.compiled" in text:
            key.update(os.fsencode(path) + hashlib.sha256(text).digest())
    return key.hexdigest()[:16]


def _target() -> tuple[str | None, ...]:
    return (
        llvmlite.binding.get_process_triple(),
        llvmlite.binding.get_host_cpu_name(),
        llvmlite.binding.get_host_cpu_features().flatten(),
        *(os.environ.get(f"NUMBA_{name}") for name in _CODE_SETTINGS),
    )


_CACHE = Cache(cache_key(Path(__file__).parent.parent))
