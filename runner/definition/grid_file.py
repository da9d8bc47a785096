"""A grid's TOML file, checked key by key."""

import os
import tomllib
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeAlias, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from solvers.algorithms.registry import DEFAULTS
from solvers.errors import InputError, unknown
from solvers.formats.text import decode
from solvers.model.instance import MAX_CAPACITY, MAX_PARTS, MAX_TOOLS
from solvers.model.variant import DISTANCES, MAX_MEGABYTES, MAX_SECONDS, MAX_SEED

BUILT_IN_GRIDS = {file.stem: file for file in sorted((Path(__file__).parent / "grids").glob("*.toml"))}

Item = TypeVar("Item")

# One value may stand for a list of one.
Several: TypeAlias = Annotated[
    list[Item], BeforeValidator(lambda value: value if isinstance(value, list) else [value]), Field(min_length=1)
]
Seconds: TypeAlias = Annotated[float, Field(gt=0, le=MAX_SECONDS)]
Capacity: TypeAlias = Annotated[int, Field(ge=1, le=MAX_CAPACITY)]
Seed: TypeAlias = Annotated[int, Field(ge=0, le=MAX_SEED)]


class _Section(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, str):
            return {next(iter(cls.model_fields)): data}  # a string stands for the first key
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                hint = f"; write parameters = {{ {key} = ... }}" if key in DEFAULTS else ""
                raise ValueError(f'unknown key "{key}"{hint}' if hint else unknown("key", key, cls.model_fields))
        return data

    def _only_with(self, key: str, needed: tuple[str, ...], others: tuple[str, ...]) -> None:
        """Check that `needed` are given if `key` is, and that neither they nor `others` are if it is not."""
        given = self.model_fields_set
        for name in (*needed, *others):
            if key not in given and name in given:
                raise ValueError(f'"{name}" goes only with "{key}"')
            if key in given and name in needed and name not in given:
                raise ValueError(f'"{key}" needs "{name}" too')


class Instances(_Section):
    """Files, a generator type, or the instances of a built-in grid."""

    path: str | None = None
    capacity: Capacity | None = None
    rows: Literal["parts", "tools"] | None = None
    encoding: str | None = None

    parts: Annotated[int, Field(ge=1, le=MAX_PARTS)] = 0
    tools: Annotated[int, Field(ge=1, le=MAX_TOOLS)] = 0
    min_tools: int = 0
    max_tools: int = 0
    capacities: Several[Capacity] = []
    count: Annotated[int, Field(ge=1)] = 1
    seed: Seed = 0

    grid: str | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if len(self.model_fields_set & {"path", "parts", "grid"}) != 1:
            raise ValueError('give one of "path" (files), "parts" (a generator type) and "grid"')
        if self.parts and self.capacity:
            raise ValueError('a generator type takes "capacities", not "capacity"')
        self._only_with("path", (), ("capacity", "rows", "encoding"))
        self._only_with("parts", ("tools", "min_tools", "max_tools", "capacities"), ("count", "seed"))
        if self.parts and min(self.capacities) < self.max_tools:
            raise ValueError(f"a part may need {self.max_tools} tools, but a magazine holds {min(self.capacities)}")
        if self.grid is not None and self.grid not in BUILT_IN_GRIDS:
            raise ValueError(unknown("grid", self.grid, BUILT_IN_GRIDS))
        return self


class Algorithms(_Section):
    """An algorithm and the settings to sweep."""

    name: str
    distances: Several[str] | None = None
    time_limit: Several[Seconds] | None = None
    parameters: dict[str, Several[Any]] = {}

    function: str | None = None
    command: Annotated[list[str], Field(min_length=1)] | None = None
    pattern: str = ""
    first_part: Literal[0, 1] = 1
    revision: str | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.function is not None and self.command:
            raise ValueError('give "function" or "command", not both')
        if self.revision is not None and self.function is None and not self.command:
            raise ValueError('"revision" goes only with "function" or "command"')
        self._only_with("command", ("pattern",), ("first_part",))
        return self


class Grid(_Section):
    name: str | None = None
    instances: Several[Instances] = []
    algorithms: Several[Algorithms] = []
    distances: Several[str] = list(DISTANCES)
    seed: Seed = 0
    repeats: Annotated[int, Field(ge=1)] = 1
    time_limit: Seconds | None = None
    timeout: Seconds | None = None
    memory_limit: Annotated[int, Field(ge=1, le=MAX_MEGABYTES)] | None = None


def find_grid(name: str) -> Path:
    """A built-in grid's file, or the user's."""
    if name.lower() in BUILT_IN_GRIDS:
        return BUILT_IN_GRIDS[name.lower()]
    file = Path(os.path.expanduser(name))
    if os.path.isfile(file):
        return file
    nearby = [str(other) for other in sorted(file.parent.glob("*.toml"))] if len(name) < 250 else []
    raise InputError(unknown("grid", name, [*BUILT_IN_GRIDS, *nearby]))


def read_grid(file: Path) -> Grid:
    try:
        return checked_grid(tomllib.loads(decode(file.read_bytes())[0]))
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: {error}") from None


def checked_grid(data: dict[str, Any]) -> Grid:
    try:
        return Grid.model_validate(data)
    except ValidationError as error:
        raise InputError("; ".join(_explained(dict(fault)) for fault in error.errors())) from None


def _explained(fault: dict[str, Any]) -> str:
    where = "".join(f" {step + 1}" if isinstance(step, int) else f", {step}" for step in fault["loc"]).lstrip(", ")
    if fault["type"] == "value_error":
        what = str(fault["ctx"]["error"])
    elif fault["type"] == "missing":
        what = "this key is needed"
    else:
        what = f"{fault['msg'].replace('Input should', 'should').replace(' after validation', '')}"
        what += "" if fault["type"] == "too_short" else f", not {fault['input']!r:.60}"
    return f"{where}: {what}" if where else what
