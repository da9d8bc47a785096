"""From a grid and the options that override it to an experiment's definition."""

import hashlib
import itertools
import json
import math
import os
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, NamedTuple

from runner.definition.grid_file import BUILT_IN_GRIDS, Algorithms, Grid, Instances, checked_grid, find_grid, read_grid
from solvers.algorithms.registry import BuiltIn, find_built_in
from solvers.errors import InputError
from solvers.external import find_algorithm
from solvers.external.function import Function, from_file
from solvers.external.program import new_program
from solvers.formats.collect import Source, collect
from solvers.formats.draft import Rows
from solvers.model.generator import generate_needs
from solvers.model.instance import Instance
from solvers.model.variant import MAX_SEED, Algorithm, Variant, checked_distance
from storage.experiments import Definition, Limits

MAX_JOBS = 2_000_000
MAX_VARIANTS = 10_000
MAX_INSTANCES = 100_000


@dataclass(frozen=True, kw_only=True)
class Options:
    """What `launch` may override, under the names of its options."""

    grid: str = "full"
    instances: Sequence[str] = ()
    algorithm: Sequence[str] = ()
    distance: Sequence[str] = ()
    seed: int | None = None
    repeats: int | None = None
    time_limit: float | None = None
    capacity: int | None = None
    rows: Rows | None = None
    encoding: str | None = None
    timeout: float | None = None
    memory_limit: int | None = None
    name: str | None = None

    def arguments(self) -> list[str]:
        """As they are typed."""
        words = []
        for field in fields(self):
            value = getattr(self, field.name)
            for item in value if isinstance(value, list | tuple) else [] if value is None else [value]:
                words += [f"--{field.name.replace('_', '-')}", str(item)]
        return words


class Resolved(NamedTuple):
    definition: Definition
    algorithms: list[Algorithm]


def resolve(options: Options) -> Resolved:
    """Check everything, and read or generate the instances. Nothing is stored."""
    file = find_grid(options.grid)
    grid = _overridden(read_grid(file), options)
    if not grid.algorithms or not grid.instances:
        lacking = ("instances", "--instances") if grid.algorithms else ("algorithms", "--algorithm")
        raise InputError(f"{file} names no {lacking[0]}; add some, or give {lacking[1]}")
    algorithms = grid_algorithms(grid, file.parent)
    variants = _variants(grid, algorithms)
    if grid.seed + grid.repeats - 1 > MAX_SEED and grid.repeats <= MAX_JOBS:
        raise InputError(f"the last seed must be at most {MAX_SEED:,}")
    instances = grid_instances(grid, Path() if options.instances else file.parent, len(variants) * grid.repeats)
    users = [
        (entry, found)
        for entry, found in zip(grid.algorithms, algorithms, strict=True)
        if not isinstance(found, BuiltIn)
    ]
    definition = Definition(
        name=_name(options, grid, file),
        instances=instances,
        variants=variants,
        seeds=range(grid.seed, grid.seed + grid.repeats),
        limits=Limits(grid.timeout, grid.memory_limit),
        grid=json.dumps(grid.model_dump(exclude_defaults=True)),
        command=shlex.join(["tlp-exp", "launch", *options.arguments()]).encode(errors="replace").decode(),
        user_code=list(dict.fromkeys(_allowance(entry, found, file) for entry, found in users)),
    )
    return Resolved(definition, list(dict.fromkeys(algorithms)))


def grid_algorithms(grid: Grid, base: Path) -> list[Algorithm]:
    """One for each entry of the grid."""
    found: list[Algorithm] = []
    for entry in grid.algorithms:
        if entry.function is not None:
            found.append(from_file(entry.function, base, entry.name, entry.revision))
        elif entry.command:
            namesakes = [other for other in grid.algorithms if other.name == entry.name]
            texts = [str(value) for other in namesakes for values in other.parameters.values() for value in values]
            details: dict[str, Any] = {"first_part": entry.first_part, "revision": entry.revision, "texts": texts}
            found.append(new_program(entry.name, entry.command, entry.pattern, base, **details))
        else:
            found.append(find_algorithm(entry.name, base))
        if any(other.name == found[-1].name and other != found[-1] for other in found):
            raise InputError(f'two different algorithms are named "{found[-1].name}"')
    return found


def allowed_algorithms(allowances: Sequence[str]) -> list[Algorithm]:
    """The user code that `--allow` names: that of a grid file, a `file.py:function` or an entry point."""
    found: list[Algorithm] = []
    for allowance in allowances:
        if allowance.endswith(".toml") or (os.path.isfile(allowance) and not allowance.endswith(".py")):
            file = find_grid(allowance)
            found += grid_algorithms(read_grid(file), file.parent)
        else:
            found.append(find_algorithm(allowance))
    return [algorithm for algorithm in found if not isinstance(algorithm, BuiltIn)]


def grid_instances(grid: Grid, base: Path, jobs_each: int = 1) -> list[Instance]:
    entries = [
        entry
        for given in grid.instances
        for entry in (read_grid(BUILT_IN_GRIDS[given.grid]).instances if given.grid else [given])
    ]
    generated = sum(entry.count * len(entry.capacities) for entry in entries)
    sources = [Source(e.path, e.capacity, e.rows, e.encoding) for e in entries if e.path is not None]
    _check_size(generated + bool(sources), jobs_each)
    instances = collect(sources, base) if sources else []
    _check_size(generated + len(instances), jobs_each)
    instances += [instance for entry in entries if entry.parts for instance in _generate(entry)]
    return list({instance.name: instance for instance in instances}.values())


def _check_size(instances: int, jobs_each: int) -> None:
    if instances * jobs_each > MAX_JOBS:
        raise InputError(f"{instances * jobs_each:,} jobs is past the limit of {MAX_JOBS:,} in one grid; split it")
    if instances > MAX_INSTANCES:
        raise InputError(f"{instances:,} instances is past the limit of {MAX_INSTANCES:,} in one grid; split it")


def _generate(entry: Instances) -> Iterator[Instance]:
    """A matrix depends on its type, seed and number alone, so extending a grid keeps those it had."""
    sizes = entry.parts, entry.tools, entry.min_tools, entry.max_tools
    kind = "n{}-m{}-t{}to{}".format(*sizes) + (f"-s{entry.seed}" if entry.seed else "")
    matrices = [generate_needs(*sizes, f"{kind}/{number}") for number in range(1, entry.count + 1)]
    for capacity in entry.capacities:
        for number, needs in enumerate(matrices, 1):
            yield Instance(needs, capacity, tools=entry.tools, name=f"{kind}-c{capacity}-{number:02}")


def _overridden(grid: Grid, options: Options) -> Grid:
    data = grid.model_dump(exclude_unset=True)
    for key in ("seed", "repeats", "time_limit", "timeout", "memory_limit"):
        if getattr(options, key) is not None:
            data[key] = getattr(options, key)
    if options.instances:
        data["instances"] = [{"path": path} for path in options.instances]
    reading = {key: value for key in ("capacity", "rows", "encoding") if (value := getattr(options, key)) is not None}
    files = [entry for entry in data.get("instances", []) if "path" in entry]
    if reading and not files:
        raise InputError(f"--{next(iter(reading))} is for instance files; give some with --instances")
    for entry in files:
        entry |= reading
    if options.algorithm:
        data["algorithms"] = [
            entry for name in options.algorithm for entry in _entries(name, data.get("algorithms", []))
        ]
    if options.distance:
        data["distances"] = list(options.distance)
    for entry in data.get("algorithms", []):
        for key, given in (("distances", options.distance), ("time_limit", options.time_limit)):
            if given:
                entry.pop(key, None)
    return checked_grid(data)


def _entries(name: str, entries: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The grid's entries for an algorithm, which keep their parameters; or else a new one."""
    same = [e for e in entries if (find_built_in(e["name"]) or e["name"]) == (find_built_in(name) or name)]
    return same or [{"name": os.path.abspath(os.path.expanduser(name)) if ".py" in name else name}]


def _variants(grid: Grid, algorithms: list[Algorithm]) -> list[Variant]:
    variants: dict[Variant, None] = {}
    everywhere = [checked_distance(name) for name in grid.distances]
    for entry, algorithm in zip(grid.algorithms, algorithms, strict=True):
        distances: Sequence[str | None] = entry.distances or everywhere
        distances = distances if entry.distances or algorithm.default_distance else [None]
        axes: list[Sequence[Any]] = [distances, entry.time_limit or [grid.time_limit], *entry.parameters.values()]
        if len(variants) + math.prod(map(len, axes)) > MAX_VARIANTS:
            raise InputError(f"with {algorithm.name} the grid is past the limit of {MAX_VARIANTS:,} variants")
        for distance, limit, *values in itertools.product(*axes):
            variants[algorithm.variant(distance, dict(zip(entry.parameters, values, strict=True)), limit)] = None
    return list(variants)


def _allowance(entry: Algorithms, algorithm: Algorithm, grid_file: Path) -> str:
    if entry.function is not None or not isinstance(algorithm, Function):
        return os.path.abspath(grid_file)
    return f"{algorithm.file}:{algorithm.attribute}" if algorithm.file else algorithm.name


def _name(options: Options, grid: Grid, file: Path) -> str:
    """The grid's name; with a mark of the options, if they make it another experiment."""
    shaping = {k: v for k, v in vars(options).items() if k not in ("grid", "timeout", "memory_limit") and (v or v == 0)}
    shaping |= {"instances": [os.path.abspath(path) for path in options.instances]} if options.instances else {}
    mark = "-" + hashlib.sha256(json.dumps(shaping).encode()).hexdigest()[:6] if shaping else ""
    name = (grid.name or file.stem) + mark if options.name is None else options.name
    if not 0 < len(name.strip()) <= 200 or not name.isprintable():
        raise InputError(f"an experiment's name must be 1 to 200 printable characters, not {name!r}")
    return name
