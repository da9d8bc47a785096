"""Hash a function with all that it uses, so that every process gets the same hash.

A pickle will not do for that. It holds line numbers, the names of cells, ids that are drawn at
random, and sets in an order that differs from process to process.
"""

import dataclasses
import hashlib
import pickle
import sys
from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from enum import Enum
from functools import reduce
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from solvers.external.objects.bytecode import essence, global_names, imported_packages
from solvers.external.objects.pickling import special_reduction
from solvers.external.packages import is_own_source
from solvers.model.instance import Instance

_PLAIN_TYPES = {type(None), bool, float, complex, str}
_PROTOCOL = 4  # in the next one an array gives a buffer, not its bytes

# These say where a class or a module came from, or Python fills them in on first use.
_BOOKKEEPING = {
    *("__module__", "__qualname__", "__doc__", "__firstlineno__", "__dict__", "__weakref__"),
    *("__file__", "__cached__", "__path__", "__spec__", "__loader__", "__builtins__"),
    *("__annotations__", "__annotations_cache__", "__slotnames__", "__warningregistry__"),
    *("_abc_impl", "_value2member_map_"),
    # Since Python 3.14 these hold the annotations, and with them all of the class's bookkeeping.
    *("__annotate__", "__annotate_func__", "__classdictcell__"),
}


class Survey:
    """It follows the user's own code. What a library defines counts by its name alone."""

    def __init__(self, function: object) -> None:
        self.homes: set[str] = set()  # the user's modules that define something that it uses
        self.modules: set[ModuleType] = set()  # those that it uses whole
        self.imports: set[str] = set()  # the modules that a worker will import for it
        # By id: a number, and the thing itself so that its id is not used again.
        self._seen: ChainMap[int, tuple[int, object]] = ChainMap()
        self.digest = self._hash(function).hex()

    def _hash(self, thing: Any) -> bytes:
        hashed = hashlib.sha256(type(thing).__name__.encode() + b":")
        if type(thing) in _PLAIN_TYPES:
            hashed.update(ascii(thing).encode())
        elif type(thing) is int:
            hashed.update(hex(thing).encode())  # Python refuses to write a huge one in decimal
        elif type(thing) is bytes:
            hashed.update(thing)
        elif id(thing) in self._seen:
            hashed.update(b"as number %d" % self._seen[id(thing)][0])
        else:
            # Whether equal constants are one object is the compiler's choice.
            if not isinstance(thing, tuple | frozenset | CodeType):
                number = sum(map(len, self._seen.maps))  # `len` would merge the maps each time
                self._seen[id(thing)] = number, thing
            for piece in self._pieces(thing):
                hashed.update(self._hash(piece))
        return hashed.digest()

    def _pieces(self, thing: Any) -> Iterable[object]:
        if type(thing) in (tuple, list):
            return list(thing)
        if type(thing) is dict:
            return list(thing.items())
        if isinstance(thing, set | frozenset):
            members = sorted(map(self._hash_apart, thing))
            return type(thing), getattr(thing, "__dict__", None), *members
        if isinstance(thing, CodeType):
            return essence(thing)
        if isinstance(thing, ModuleType):
            return self._module(thing)
        if isinstance(thing, FunctionType | type) and self._is_from_library(thing):
            return thing.__module__, thing.__qualname__
        if isinstance(thing, FunctionType):
            return self._function(thing)
        if isinstance(thing, type):
            return thing.__name__, type(thing), thing.__bases__, _contents(vars(thing))
        return self._object(thing)

    def _hash_apart(self, member: object) -> bytes:
        """A set's members come in any order, so none may affect the hash of another."""
        self._seen = self._seen.new_child()
        hashed = self._hash(member)
        self._seen = self._seen.parents
        return hashed

    def _is_from_library(self, thing: FunctionType | type) -> bool:
        home = sys.modules.get(thing.__module__)
        if home is None:
            return False
        if is_own_source(home):
            self.homes.add(home.__name__)
            return False
        self.imports.add(home.__name__)
        # What a library makes on request, such as a decorator's wrapper, may hold the user's code.
        with suppress(AttributeError):
            return reduce(getattr, thing.__qualname__.split("."), home) is thing  # type: ignore[comparison-overlap]
        return thing.__module__ == "builtins"

    def _module(self, module: ModuleType) -> Iterable[object]:
        if not is_own_source(module):
            self.imports.add(module.__name__)
            return [module.__name__]
        self.modules.add(module)
        return _contents(vars(module))

    def _function(self, function: FunctionType) -> Iterable[object]:
        code, namespace = function.__code__, function.__globals__
        self.imports |= imported_packages(code, namespace.get("__package__") or "")
        used = {name: namespace[name] for name in sorted(global_names(code) & namespace.keys())}
        closure = dict(zip(code.co_freevars, function.__closure__ or (), strict=True))
        defaults = function.__defaults__, function.__kwdefaults__
        return code, defaults, closure, used, _contents(vars(function))

    def _object(self, thing: Any) -> Iterable[object]:
        if isinstance(thing, Instance):  # without what it has cached
            return [getattr(thing, field.name) for field in dataclasses.fields(thing)]
        if isinstance(thing, Enum):
            return type(thing), thing.name, thing.value
        if type(thing).__module__.startswith("numba.") and hasattr(thing, "py_func"):
            return thing.py_func, _contents(thing.targetoptions), repr(thing.locals)
        reducer = cloudpickle.Pickler.dispatch_table.get(type(thing))
        reduced = special_reduction(thing)
        reduced = reduced or (reducer(thing) if reducer else thing.__reduce_ex__(_PROTOCOL))
        if isinstance(reduced, str):  # the name under which its module has it
            home = pickle.whichmodule(thing, reduced)  # type: ignore[attr-defined]
            self.imports.add(home)
            return home, reduced
        return [list(piece) if isinstance(piece, Iterator) else piece for piece in reduced]


def _contents(namespace: Mapping[str, Any]) -> list[tuple[str, Any]]:
    return [(name, namespace[name]) for name in sorted(namespace.keys() - _BOOKKEEPING)]
