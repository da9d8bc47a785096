"""Pickle a function with all of the user's code that it uses, as that is in memory now."""

import functools
import io
import pkgutil
import sys
from collections.abc import Callable, Collection
from contextlib import ExitStack
from types import ModuleType
from typing import Any

import cloudpickle

_CACHED_FUNCTION = type(functools.cache(len))
_GLOBAL_GENERATORS = "random", "numpy.random"


def pickled(function: object, homes: Collection[str], modules: Collection[ModuleType]) -> bytes:
    """What the modules named in `homes` define is copied, and `modules` are copied whole."""
    stream = io.BytesIO()
    with ExitStack() as registered:
        for name in set(homes) - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            registered.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        _Pickler(stream, modules).dump(function)
    return stream.getvalue()


def special_reduction(thing: Any) -> tuple[Any, ...] | None:
    """As `__reduce__`, for the common things that cloudpickle gets wrong or refuses."""
    if isinstance(thing, _CACHED_FUNCTION):
        return _cached, (thing.__wrapped__, thing.cache_parameters())
    if isinstance(thing, functools.cached_property):
        return functools.cached_property, (thing.func,), {"attrname": thing.attrname}
    # After `from random import shuffle`, a copy would draw from a generator that no job seeds.
    name = getattr(thing, "__name__", None) if callable(thing) else None
    for module in _GLOBAL_GENERATORS:
        if isinstance(name, str) and getattr(sys.modules.get(module), name, None) is thing:
            return pkgutil.resolve_name, (f"{module}:{name}",)
    return None


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


class _GlobalsOf:
    """Is unpickled as a module's own namespace."""

    def __init__(self, module: ModuleType) -> None:
        self._module = module

    def __reduce__(self) -> tuple[Any, ...]:
        return vars, (self._module,)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """cloudpickle's copy of a module would share no variables with the module's functions.

    It also fails on modules that import each other.
    """

    def __init__(self, stream: io.BytesIO, modules: Collection[ModuleType]) -> None:
        super().__init__(stream)
        self._modules = modules
        self.globals_ref.update({id(vars(module)): _GlobalsOf(module) for module in modules})

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, ModuleType) and thing in self._modules:
            kept = {name: value for name, value in vars(thing).items() if name != "__builtins__"}
            return ModuleType, (thing.__name__,), kept
        return special_reduction(thing) or super().reducer_override(thing)
