"""The algorithm that a function object makes. It travels to the embedded worker, and no further."""

import inspect
import os
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.external.function import Function
from solvers.external.objects.pickling import pickled
from solvers.external.objects.survey import Survey
from solvers.external.packages import files_of, is_own_source, own_files
from solvers.external.revisions import checked_name, revision_of

_ARGUMENTS = "instance", "rng", "parameters", "time_limit"
_LONGEST_NAME_WITH_ARGUMENTS = 60


@dataclass(frozen=True)
class FunctionObject(Function):
    """Its `attribute` is the hash of its pickled code. Its `sources` are the files it imports."""

    pickled: bytes = field(default=b"", repr=False, compare=False)
    import_path: tuple[str, ...] = field(default=(), compare=False)

    def find(self) -> Any:
        sys.path += [folder for folder in self.import_path if folder not in sys.path]
        return pickle.loads(self.pickled)

    def mentions(self, word: bytes) -> bool:
        return word in self.pickled or super().mentions(word)


def from_object(function: Callable[..., Any]) -> FunctionObject:
    name = checked_name(_name(function))
    _check_signature(name, function)
    try:
        survey = Survey(function)
        data = pickled(function, survey.homes, survey.modules)
    except Exception as error:  # an object's own way of pickling may raise anything
        raise InputError(
            f"{name} uses something that cannot be copied to the worker ({error}); make that "
            'inside the function, or put the function in a file and give "file.py:function"'
        ) from None
    packages = {module.partition(".")[0] for module in survey.imports}
    files = {file for package in packages for file in own_files(package)}
    sources = tuple(sorted(files.union(_installed_files(function))))
    return FunctionObject(
        name=name,
        revision=revision_of([survey.digest], sources),
        attribute=survey.digest,
        sources=sources,
        pickled=data,
        import_path=tuple(map(os.path.abspath, sys.path)),
    )


def _name(function: Callable[..., Any]) -> str:
    """Such as `greedy`, `lambda`, or `greedy(depth=2)` for a partial."""
    if hasattr(function, "__name__") or not isinstance(function, partial):
        return str(getattr(function, "__name__", type(function).__name__)).strip("<>")
    name = _name(function.func)
    arguments = [repr(value) for value in map(_native, function.args) if _is_plain(value)]
    keywords = [(key, _native(value)) for key, value in sorted(function.keywords.items())]
    arguments += [f"{key}={value!r}" for key, value in keywords if _is_plain(value)]
    in_full = f"{name}({', '.join(arguments)})"
    return in_full if arguments and len(in_full) <= _LONGEST_NAME_WITH_ARGUMENTS else name


def _native(value: object) -> object:
    """A sweep over `np.arange` or `np.linspace` gives numpy's numbers."""
    return value.item() if isinstance(value, np.generic) else value


def _is_plain(value: object) -> bool:
    """Whether it is written the same in every process."""
    return value is None or type(value) in (bool, int, float, str)


def _check_signature(name: str, function: Callable[..., Any]) -> None:
    try:
        inspect.signature(function, follow_wrapped=False).bind(*_ARGUMENTS)
    except TypeError as error:
        raise InputError(f"{name} must take ({', '.join(_ARGUMENTS)}): {error}") from None
    except ValueError:
        return  # a compiled function need not have a signature


def _installed_files(function: Callable[..., Any]) -> list[Path]:
    """A library that the function itself comes from is the algorithm, so its files count."""
    while isinstance(function, partial):
        function = function.func
    home = sys.modules.get(getattr(function, "__module__", ""))
    if home is None or is_own_source(home):
        return []
    return files_of(home.__name__)
