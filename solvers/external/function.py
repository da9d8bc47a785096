"""A user's Python algorithm: `def solve(instance, rng, parameters, time_limit)`, which returns parts from 0."""

import ast
import importlib
import importlib.util
import os
import random
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from solvers.errors import InputError
from solvers.external.files import load_file
from solvers.external.imports import local_imports
from solvers.external.revisions import checked_name, python_sources, revision_of, unchanged
from solvers.model.instance import Instance, checked_sequence
from solvers.model.variant import AlgorithmError, Outcome, Variant, new_variant, stream

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINT_GROUP = "tlp_exp.algorithms"


@dataclass(frozen=True)
class Function:
    """Describes the function without importing it: only the process that runs it does that."""

    name: str
    revision: str
    attribute: str
    sources: tuple[Path, ...]  # its own file first; none if the user fixed the revision
    file: Path | None = None
    module: str | None = None  # for an entry point
    default_distance: None = None

    def variant(self, distance: str | None, parameters: Mapping[str, Any], time_limit: float | None) -> Variant:
        if distance is not None:
            raise InputError(f"{self.name} uses no distance")
        return new_variant(self, None, parameters, time_limit)

    def prepare(self) -> None:
        _load(self)

    def run(self, instance: Instance, variant: Variant, seed: int) -> Outcome:
        import numpy as np

        function, start = _load(self), stream(instance, seed)
        # Code that ignores `rng` for the global generators is repeatable too.
        random.seed(start)
        np.random.seed(start % 2**32)
        arguments = instance, np.random.default_rng(start), dict(variant.arguments), variant.time_limit
        with _unchanged(self), local_imports(self.file, self.revision):
            cpu, wall = _cpu_seconds(), time.perf_counter()
            returned = function(*arguments)
            if isinstance(returned, Iterable):
                returned = list(returned)  # a generator does its work only now
            cpu, wall = _cpu_seconds() - cpu, time.perf_counter() - wall
        try:
            return Outcome(checked_sequence(instance, returned), cpu, wall)
        except InputError as error:
            raise AlgorithmError(f"{self.name} returned no valid sequence: {error}") from None


def from_file(spec: str, base: Path, name: str | None = None, revision: str | None = None) -> Function:
    """From `file.py:function`, or `file.py` for its function `solve`."""
    path, _, attribute = (spec, "", "solve") if spec.endswith(".py") else spec.rpartition(":")
    file = Path(os.path.abspath(base / os.path.expanduser(path or spec)))
    try:
        tree = ast.parse(file.read_bytes(), file.name)
    except OSError as error:
        raise InputError(f'{file}: {error.strerror}; name a function as "file.py:function"') from None
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{file}: {error}") from None
    names = {getattr(node, field, None) for node in ast.walk(tree) for field in ("name", "id", "asname")}
    if not names & {attribute, "*"}:
        raise InputError(f'{file} defines no function "{attribute}"')
    name = checked_name(name or (file.stem if attribute == "solve" else attribute))
    sources = () if revision else tuple(python_sources(file, file.parent))
    return Function(name, revision or revision_of([attribute], sources), attribute, sources, file=file)


def entry_points() -> dict[str, "EntryPoint"]:
    from importlib import metadata

    return {point.name: point for point in metadata.entry_points(group=ENTRY_POINT_GROUP)}


def from_entry_point(point: "EntryPoint") -> Function:
    spec = importlib.util.find_spec(point.module.partition(".")[0])
    if spec is None or not point.attr:
        raise InputError(f'the entry point "{point.name}" names {point.value}, which is no installed function')
    folders = spec.submodule_search_locations or []
    sources = sorted(file for folder in folders for file in Path(folder).rglob("*") if file.suffix in (".py", ".so"))
    if not folders and spec.origin:
        sources = [Path(spec.origin)]
    revision = revision_of([point.attr], sources)
    return Function(checked_name(point.name), revision, point.attr, tuple(sources), module=point.module)


@cache
def _load(function: Function) -> Callable[..., Any]:
    found: Any
    with _unchanged(function), local_imports(function.file, function.revision):
        found = _import(function)
    if any(b"count_batch" in file.read_bytes() for file in function.sources or filter(None, [function.file])):
        from solvers.solving import count_batch

        count_batch(Instance([{0}], 1), [[0]])  # or the first run's time would include loading the counter
    for attribute in function.attribute.split("."):
        found = getattr(found, attribute)
    loaded: Callable[..., Any] = found
    return loaded


def _import(function: Function) -> ModuleType:
    if function.file is not None:
        return load_file(function.file)
    return importlib.import_module(function.module or "")


def _unchanged(function: Function) -> AbstractContextManager[None]:
    if not function.sources:
        return nullcontext()
    return unchanged(function.name, function.revision, [function.attribute], function.sources)


def _cpu_seconds() -> float:
    """Of all threads, and of the child processes that have ended."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system
