"""How kernels are compiled.

Kernels allocate nothing: their callers pass every array in. That lets them run without numba's
reference counting, which would otherwise cost more than the small functions that they call.
"""

import gc
import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numba.core import caching, compiler, serialize, sigutils, types
from numba.core.runtime.nrt import rtsys
from numpy.typing import NDArray

from solvers.compiled.cache import Cache
from solvers.compiled.cache_key import PACKAGE, cache_key
from solvers.compiled.pipelines import CALLEE_PIPELINE, KERNEL_PIPELINE

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "_nrt": False,  # no reference counting
    "error_model": "numpy",  # no test for a division by zero
    "no_cfunc_wrapper": True,  # no entry point for C, which would only cost compile time
}
_CACHE = Cache(cache_key(PACKAGE))
_NAME_DIGITS = 16
_MAY_COMPILE = ContextVar("_MAY_COMPILE", default=True)

# These parts of numba have no type annotations, and most are private. pyproject.toml bounds
# its version for them.
_njit: Any = numba.njit
_types: Any = types
_NullCache: Any = caching.NullCache
_CompileResult: Any = compiler.CompileResult
_runtime: Any = rtsys
_serialize: Any = serialize
_sigutils: Any = sigutils


class _NotCachedError(Exception):
    pass


def kernel(function: Function) -> Function:
    """A compiled function that Python calls. It releases the GIL and is cached on disk."""
    dispatcher = _njit(**_OPTIONS, nogil=True, pipeline_class=KERNEL_PIPELINE)(function)
    dispatcher._cache = _KernelCache(dispatcher)
    return cast("Function", dispatcher)


def is_cached(use: Callable[[], object]) -> bool:
    """Call it, but give up at the first kernel that would have to be compiled."""
    before = _MAY_COMPILE.set(False)
    try:
        use()
    except _NotCachedError:
        return False
    finally:
        _MAY_COMPILE.reset(before)
    return True


def routine(function: Function) -> Function:
    """A compiled function that only kernels call."""
    return _callee(function)


def inlined(function: Function) -> Function:
    """A routine small or hot enough to be copied into its callers."""
    return _callee(function, forceinline=True)


def _callee(function: Function, **options: bool) -> Function:
    dispatcher = _njit(
        **_OPTIONS, no_cpython_wrapper=True, pipeline_class=CALLEE_PIPELINE, **options
    )(function)
    resolve_call = dispatcher.get_call_template

    def resolve_with_plain_types(positional: Any, keywords: Any) -> Any:
        plain_keywords = {name: _plain(kind) for name, kind in dict(keywords).items()}
        return resolve_call([_plain(kind) for kind in positional], plain_keywords)

    dispatcher.get_call_template = resolve_with_plain_types
    return cast("Function", dispatcher)


def _plain(argument_type: Any) -> Any:
    """To numba, 0, 1, an int32 and an int64 are four types, and it compiles a callee for each."""
    plain = _types.unliteral(argument_type)
    return _types.int64 if plain == _types.int32 else plain


class _KernelCache(_NullCache):  # type: ignore[misc]
    """In place of numba's cache, which loads damaged code unchecked and fails on odd files."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba calls this before it would compile. Compiling here keeps it all within one turn."""
        # Loading needs only the runtime. All that the compiler needs takes far longer to import.
        _runtime.initialize(context)
        name = self._entry_name(signature)
        code = _CACHE.read(name)
        if code is None:
            folder = _CACHE.announce(name)
            if not _MAY_COMPILE.get():
                raise _NotCachedError
            with _CACHE.making(name, folder):
                code = _CACHE.read(name)
                if code is None:
                    return self._compile_and_save(signature, name)
        return _CompileResult._rebuild(context, *pickle.loads(code))

    def _compile_and_save(self, signature: Any, name: str) -> Any:
        with _without_collections():
            self._dispatcher.targetctx.refresh()
            result = self._dispatcher._compiler.compile(*_sigutils.normalize_signature(signature))
        if not result.library.has_dynamic_globals:  # addresses that hold in this process only
            _CACHE.write(name, _serialize.dumps(result._reduce()))
        return result

    def _entry_name(self, signature: Any) -> str:
        function = self._dispatcher.py_func
        identity = function.__module__, function.__code__.co_firstlineno, str(signature)
        digest = hashlib.sha256(repr(identity).encode()).hexdigest()
        return f"{function.__name__}-{digest[:_NAME_DIGITS]}.nbc"


@contextmanager
def _without_collections() -> Iterator[None]:
    """The compiler keeps most of what it allocates, so looking for garbage only costs time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
