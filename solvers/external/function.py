"""A user's Python function: `solve(instance, rng, parameters, time_limit)`, which returns parts.

It may instead yield whole sequences as it finds them.
"""

import ast
import importlib
import importlib.util
import inspect
import os
import random
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import cache, reduce
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solvers.algorithms.preparation import prepare_for
from solvers.errors import AlgorithmError, InputError
from solvers.evaluation.batch import count_batch
from solvers.external.files import load_file
from solvers.external.imports import local_imports
from solvers.external.logbook import Logbook
from solvers.external.packages import package_files
from solvers.external.revisions import checked_name, revision_of, unchanged
from solvers.external.sources import python_sources
from solvers.external.yields import BadYieldError, Recorder, yielded_outcome
from solvers.model.instance import Instance, random_stream
from solvers.model.sequence import checked_sequence
from solvers.model.shop import is_plain
from solvers.model.solution import Outcome
from solvers.model.variant import Variant, new_variant

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINT_GROUP = "tlp_exp.algorithms"

_NUMPY_SEEDS = 2**32  # numpy's global generator takes only seeds below this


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

    def variant(
        self, distance: str | None, parameters: Mapping[str, Any], time_limit: float | None
    ) -> Variant:
        return new_variant(self, distance, parameters, time_limit)

    def prepare(self) -> None:
        _load(self)

    def find(self) -> Any:
        """Run the user's code that defines it."""
        module = load_file(self.file) if self.file else importlib.import_module(self.module or "")
        return reduce(getattr, self.attribute.split("."), module)

    def mentions(self, word: bytes) -> bool:
        """Whether its code has the word, in the files that we know of."""
        own_file = [self.file] if self.file else []
        return any(word in file.read_bytes() for file in self.sources or own_file)

    def run(
        self, instance: Instance, variant: Variant, seed: int, logbook: Logbook | None = None
    ) -> Outcome:
        """What it yields goes into the logbook, where it outlasts this process."""
        try:
            return self._run(instance, variant, seed, logbook or Logbook())
        except BadYieldError as error:
            raise AlgorithmError(f"{self.name} {error}") from None

    def check_unchanged(self) -> None:
        """For a run that was killed before it could check that itself."""
        with _unchanged(self):
            pass

    def _run(self, instance: Instance, variant: Variant, seed: int, logbook: Logbook) -> Outcome:
        import numpy as np

        function = _load(self)
        if not is_plain(instance):
            prepare_for(self, instance)  # for the plans of what it yields or counts
        start = random_stream(instance, seed)
        # Code that ignores `rng` for the global generators is repeatable too.
        random.seed(start)
        np.random.seed(start % _NUMPY_SEEDS)
        rng = np.random.default_rng(start)
        with _unchanged(self), local_imports(self.file, self.revision):
            cpu_at_start = _cpu_seconds()
            started = time.perf_counter()
            returned = function(instance, rng, dict(variant.arguments), variant.time_limit)
            if isinstance(returned, Iterator):  # a generator does its work only now
                returned = _exhausted(returned, instance, logbook, started, variant.time_limit)
            elif isinstance(returned, Iterable):
                returned = list(returned)
            cpu = _cpu_seconds() - cpu_at_start
            ended = time.perf_counter()
        if outcome := yielded_outcome(instance, logbook, cpu, ended):
            return outcome
        try:
            return Outcome(checked_sequence(instance, returned), cpu, ended - started)
        except InputError as error:
            raise AlgorithmError(f"{self.name} returned no valid sequence: {error}") from None


def _exhausted(
    items: Iterator[Any], instance: Instance, logbook: Logbook, started: float, limit: float | None
) -> Any:
    """The parts of one sequence. If the items are whole sequences, the logbook gets them."""
    try:
        first = next(items)
    except StopIteration as end:
        return [] if end.value is None else end.value
    is_part = not isinstance(first, Iterable) or getattr(first, "ndim", None) == 0
    if is_part:
        return [first, *islice(items, instance.parts)]  # one too many shows the fault
    Recorder(instance, logbook, started, limit).follow(first, items)
    return None


def from_file(
    spec: str,
    base: Path,
    name: str | None = None,
    revision: str | None = None,
    watched: Sequence[Path] = (),
) -> Function:
    """From `file.py:function`, or `file.py` for its function `solve`."""
    if spec.endswith(".py"):
        path, attribute = spec, "solve"
    else:
        path, _, attribute = spec.rpartition(":")
    file = Path(os.path.abspath(base / os.path.expanduser(path or spec)))
    _check_defines(file, attribute)
    name = checked_name(name or (file.stem if attribute == "solve" else attribute))
    sources = () if revision else (*python_sources(file, file.parent), *watched)
    revision = revision or revision_of([attribute], sources)
    return Function(name, revision, attribute, sources, file=file)


def _check_defines(file: Path, attribute: str) -> None:
    """As far as can be told without running the file."""
    try:
        tree = ast.parse(file.read_bytes(), file.name)
    except OSError as error:
        cure = 'name a function as "file.py:function"'
        raise InputError(f"{file}: {error.strerror}; {cure}") from None
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{file}: {error}") from None
    fields = "name", "id", "asname"  # of a definition or an import, a variable, and an alias
    names = {getattr(node, field, None) for node in ast.walk(tree) for field in fields}
    if not names & {attribute, "*"}:
        raise InputError(f'{file} defines no function "{attribute}"')


def entry_points() -> dict[str, "EntryPoint"]:
    from importlib import metadata

    return {point.name: point for point in metadata.entry_points(group=ENTRY_POINT_GROUP)}


def from_entry_point(point: "EntryPoint") -> Function:
    spec = importlib.util.find_spec(point.module.partition(".")[0])
    if spec is None or not point.attr:
        fault = f"names {point.value}, which is no installed function"
        raise InputError(f'the entry point "{point.name}" {fault}')
    sources = tuple(package_files(spec))
    revision = revision_of([point.attr], sources)
    return Function(checked_name(point.name), revision, point.attr, sources, module=point.module)


@cache
def _load(function: Function) -> Callable[..., Any]:
    with _unchanged(function), local_imports(function.file, function.revision):
        found: Callable[..., Any] = function.find()
    may_yield = inspect.isgeneratorfunction(found) or function.mentions(b"yield")
    if may_yield or function.mentions(b"count_batch"):
        count_batch(Instance([{0}], 1), [[0]])  # or the first run's time would include loading it
    return found


def _unchanged(function: Function) -> AbstractContextManager[None]:
    if not function.sources:
        return nullcontext()
    return unchanged(function.name, function.revision, [function.attribute], function.sources)


def _cpu_seconds() -> float:
    """Of all threads, and of the child processes that have ended."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system
