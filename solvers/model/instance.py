"""An instance of the Tool Loading Problem."""

import operator
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, Self

from solvers.errors import InputError, counted, listed
from solvers.model import identity
from solvers.model.objective import FEWEST_SWITCHES, Objective

MAX_PARTS = 5_000
MAX_TOOLS = 20_000
MAX_CAPACITY = 1_000_000
MAX_SMALL_CAPACITY = 255  # its free slots fit in a byte, so larger ones have kernels of their own

_SORTED_DIGITS = 12  # numbers within names are padded to this many digits for sorting
_TOOLS_NAMED = 12  # of those that do not fit


class PartError(InputError):
    """A fault in one part. It carries the part so that a reader can name the line."""

    def __init__(self, message: str, part: int) -> None:
        super().__init__(message)
        self.part = part


def check_size(parts: int, tools: int) -> None:
    """Refuse sizes past the limits. Readers call this on a header, before they allocate."""
    if parts < 1:
        raise InputError("an instance needs at least one part")
    if parts > MAX_PARTS:
        raise InputError(f"{parts:,} parts is past the limit of {MAX_PARTS:,}")
    if tools > MAX_TOOLS:
        raise InputError(f"{tools:,} tools is past the limit of {MAX_TOOLS:,}")


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """Parts, the tools each needs, and the magazine's capacity. Parts and tools count from 0."""

    needs: tuple[frozenset[int], ...]
    capacity: int
    tools: int
    name: str
    part_names: tuple[str, ...]
    tool_names: tuple[str, ...]
    slots: tuple[int, ...]  # by tool
    loaded: frozenset[int]  # if there are any, the magazine starts with them and no fill is free
    fixed: frozenset[int]  # in the magazine throughout
    objective: Objective

    def __init__(
        self,
        needs: Iterable[Iterable[int]],
        capacity: int,
        *,
        tools: int | None = None,
        name: str = "instance",
        part_names: Iterable[str] | None = None,
        tool_names: Iterable[str] | None = None,
        slots: Iterable[int] | None = None,
        loaded: Iterable[int] = (),
        fixed: Iterable[int] = (),
        objective: Objective = FEWEST_SWITCHES,
    ) -> None:
        try:
            tool_sets = tuple(frozenset(map(operator.index, part)) for part in needs)
            capacity = operator.index(capacity)
            loaded = frozenset(map(operator.index, loaded))
            fixed = frozenset(map(operator.index, fixed))
            slots = None if slots is None else tuple(map(operator.index, slots))
            highest = max((max(each) for each in (*tool_sets, loaded, fixed) if each), default=-1)
            tools = highest + 1 if tools is None else operator.index(tools)
        except TypeError:
            raise InputError(
                "tools and capacity must be whole numbers; for named tools use Instance.from_names"
            ) from None
        check_size(len(tool_sets), tools)
        vars(self).update(
            needs=tool_sets,
            capacity=capacity,
            tools=tools,
            name=str(name),
            part_names=_checked_names(part_names, len(tool_sets), "part"),
            tool_names=_checked_names(tool_names, tools, "tool"),
            slots=(1,) * tools if slots is None else slots,
            loaded=loaded,
            fixed=fixed,
            objective=objective,
        )
        self._check()

    @classmethod
    def from_names(
        cls, needs: Mapping[str, Iterable[str]], capacity: int, *, name: str = "instance"
    ) -> Self:
        """Build an instance from `{"Shaft": ["Face mill", "Chamfer"], ...}`."""
        if not hasattr(needs, "items"):
            raise InputError("give a mapping from each part's name to a list of tool names")
        named = {part: _tool_names(tools) for part, tools in needs.items()}
        numbers = tool_numbers(named.values())
        tool_sets = [[numbers[tool] for tool in tools] for tools in named.values()]
        return cls(tool_sets, capacity, name=name, part_names=named, tool_names=numbers)

    @property
    def parts(self) -> int:
        """The number of parts."""
        return len(self.needs)

    def __hash__(self) -> int:
        """Caches look an instance up for every job, and its digest is worked out only once."""
        return hash(self._digest)

    def __repr__(self) -> str:
        sizes = f"{self.parts} parts, {self.tools} tools, capacity {self.capacity}"
        return f"<Instance {self.name!r}: {sizes}>"

    def _check(self) -> None:
        if not 1 <= self.capacity <= MAX_CAPACITY:
            limits = f"from 1 to {MAX_CAPACITY:,}"
            raise InputError(f"the capacity must be {limits}, not {self.capacity}")
        for part, (name, needed) in enumerate(zip(self.part_names, self.needs, strict=True)):
            if needed and (min(needed) < 0 or max(needed) >= self.tools):
                raise PartError(f'part "{name}" needs a tool outside 0 to {self.tools - 1}', part)
            if len(needed) > self.capacity:
                fault = f"needs {len(needed)} tools, but the magazine holds {self.capacity}"
                raise PartError(f'part "{name}" {fault}', part)
        if not isinstance(self.objective, Objective):
            raise InputError(f"expected an Objective, not {self.objective!r:.60}")
        _check_tools(self)
        if self._shop_fields:
            _check_room(self)

    @cached_property
    def _shop_fields(self) -> dict[str, Any]:
        has_wide_tools = max(self.slots, default=1) > 1
        fields = {
            "slots": list(self.slots) if has_wide_tools else None,
            "loaded": sorted(tool + 1 for tool in self.loaded),
            "fixed": sorted(tool + 1 for tool in self.fixed),
            "objective": None if self.objective.name == "switches" else self.objective.name,
            "stop_cost": self.objective.stop_cost,
        }
        return {name: value for name, value in fields.items() if value}

    @cached_property
    def _masks(self) -> tuple[int, ...]:
        return tuple(sum(1 << tool for tool in part) for part in self.needs)

    @cached_property
    def _used_tools(self) -> int:
        return reduce(operator.or_, self._masks).bit_count()

    @cached_property
    def _digest(self) -> str:
        return identity.digest(self.needs, self.capacity, self.tools, self._shop_fields)


def checked_instance(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not {instance!r:.60}; read_instance reads a file")
    return instance


def tool_numbers(lists: Iterable[Iterable[str]]) -> dict[str, int]:
    """Number tools by name, T2 before T10, so that the order of their listing changes nothing."""

    def sort_key(name: str) -> tuple[str, str]:
        return re.sub("[0-9]+", lambda digits: digits[0].zfill(_SORTED_DIGITS), name), name

    names = sorted({tool for tools in lists for tool in tools}, key=sort_key)
    return {name: number for number, name in enumerate(names)}


def masks(instance: Instance) -> tuple[int, ...]:
    """Each part's tools as the bits of an integer."""
    return instance._masks


def used_tools(instance: Instance) -> int:
    """How many tools at least one part needs."""
    return instance._used_tools


def width(instance: Instance, tools: Iterable[int]) -> int:
    """The slots that the tools take together."""
    return sum(instance.slots[tool] for tool in tools)


def shop_fields(instance: Instance) -> Mapping[str, Any]:
    """Whatever sets it apart from the paper's problem, with tools from 1."""
    return instance._shop_fields


def digest(instance: Instance) -> str:
    """Its identity in the store: everything but its names."""
    return instance._digest


def random_stream(instance: Instance, seed: int) -> int:
    """An algorithm that is blind to the objective gives one sequence under every objective."""
    if not shop_fields(instance):
        return identity.stream(digest(instance), seed)
    return identity.stream(identity.digest(instance.needs, instance.capacity, instance.tools), seed)


def fingerprint(instance: Instance) -> str:
    """The key of best-known values. It ignores the parts' order and trailing unused tools."""
    return identity.fingerprint(instance.needs, instance.capacity, shop_fields(instance))


def family(instance: Instance) -> str:
    """The fingerprint without the capacity, so it is equal for one matrix at several capacities."""
    return identity.fingerprint(instance.needs, capacity=0)


def _check_tools(instance: Instance) -> None:
    if len(instance.slots) != instance.tools:
        given = counted(len(instance.slots), "number")
        raise InputError(f"slots has {given} for {counted(instance.tools, 'tool')}")
    if min(instance.slots, default=1) < 1 or max(instance.slots, default=1) > MAX_CAPACITY:
        raise InputError(f"a tool must take from 1 to {MAX_CAPACITY:,} slots")
    if any(not 0 <= tool < instance.tools for tool in instance.loaded | instance.fixed):
        raise InputError(f"a loaded or fixed tool is outside 0 to {instance.tools - 1}")


def _check_room(instance: Instance) -> None:
    for kind, tools in ("fixed", instance.fixed), ("loaded", instance.loaded | instance.fixed):
        if fault := _overflow(instance, tools):
            raise InputError(f"the {kind} tools take {fault}")
    with_fixed = "with the fixed tools, " if instance.fixed else ""
    for part, needed in enumerate(instance.needs):
        if fault := _overflow(instance, needed | instance.fixed):
            raise PartError(f'{with_fixed}part "{instance.part_names[part]}" needs {fault}', part)


def _overflow(instance: Instance, tools: frozenset[int]) -> str | None:
    """Why the tools do not fit in the magazine together, if they do not."""
    taken = width(instance, tools)
    if taken <= instance.capacity:
        return None
    widest_first = sorted(tools, key=lambda tool: (-instance.slots[tool], tool))
    names = [f'"{instance.tool_names[tool]}" ({instance.slots[tool]})' for tool in widest_first]
    holds = f"the magazine holds {instance.capacity}"
    return f"{taken} slots, but {holds}: {listed(names, _TOOLS_NAMED)}"


def _tool_names(tools: object) -> list[str]:
    if isinstance(tools, str) or not isinstance(tools, Iterable):
        raise InputError(f"give each part a list of tool names, not {tools!r:.60}")
    return [str(tool) for tool in tools]


def _checked_names(given: object, count: int, noun: str) -> tuple[str, ...]:
    if given is None:
        given = range(1, count + 1)
    if not isinstance(given, Iterable):
        raise InputError(f"the {noun} names must be a list, not {given!r:.60}")
    names = tuple(map(str, given))
    if len(names) != count:
        raise InputError(f"{counted(len(names), noun + ' name')} for {counted(count, noun)}")
    if len(set(names)) != count:
        ((repeated, _),) = Counter(names).most_common(1)
        raise InputError(f'two {noun}s are named "{repeated}"')
    return names
