"""An instance of the Tool Loading Problem."""

import hashlib
import operator
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Self

from solvers.errors import InputError, counted

MAX_PARTS = 5_000
MAX_TOOLS = 5_000
MAX_CAPACITY = 1_000_000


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

    def __init__(
        self,
        needs: Iterable[Iterable[int]],
        capacity: int,
        *,
        tools: int | None = None,
        name: str = "instance",
        part_names: Iterable[str] | None = None,
        tool_names: Iterable[str] | None = None,
    ) -> None:
        try:
            sets = tuple(frozenset(map(operator.index, part)) for part in needs)
            capacity = operator.index(capacity)
            highest = max((max(part) for part in sets if part), default=-1)
            tools = highest + 1 if tools is None else operator.index(tools)
        except TypeError:
            raise InputError(
                "tools and capacity must be whole numbers; for named tools use Instance.from_names"
            ) from None
        check_size(len(sets), tools)
        vars(self).update(
            needs=sets,
            capacity=capacity,
            tools=tools,
            name=name,
            part_names=_names(part_names, len(sets), "part"),
            tool_names=_names(tool_names, tools, "tool"),
        )
        self._check()

    @classmethod
    def from_names(cls, needs: Mapping[str, Iterable[str]], capacity: int, *, name: str = "instance") -> Self:
        """Build an instance from `{"Shaft": ["Face mill", "Chamfer"], ...}`."""
        if any(isinstance(tools, str) for tools in needs.values()):
            raise InputError("give each part a list of tool names, not one string")
        listed = [[str(tool) for tool in tools] for tools in needs.values()]
        numbers = tool_numbers(listed)
        sets = [[numbers[tool] for tool in tools] for tools in listed]
        return cls(sets, capacity, name=name, part_names=needs, tool_names=numbers)

    @property
    def parts(self) -> int:
        """The number of parts."""
        return len(self.needs)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.parts} parts, {self.tools} tools, capacity {self.capacity}>"

    def _check(self) -> None:
        if not 1 <= self.capacity <= MAX_CAPACITY:
            raise InputError(f"the capacity must be from 1 to {MAX_CAPACITY:,}, not {self.capacity}")
        for part, (name, needed) in enumerate(zip(self.part_names, self.needs, strict=True)):
            if needed and (min(needed) < 0 or max(needed) >= self.tools):
                raise PartError(f'part "{name}" needs a tool outside 0 to {self.tools - 1}', part)
            if len(needed) > self.capacity:
                raise PartError(
                    f'part "{name}" needs {len(needed)} tools, but the magazine holds {self.capacity}', part
                )

    @cached_property
    def _masks(self) -> tuple[int, ...]:
        return tuple(sum(1 << tool for tool in part) for part in self.needs)

    @cached_property
    def _digest(self) -> str:
        return _hash(self.capacity, map(sorted, self.needs), suffix=f"/{self.tools}")[:32]


def tool_numbers(lists: Iterable[Iterable[str]]) -> dict[str, int]:
    """Number tools in order of name, 2 before 10, so that the order in which they are listed changes nothing."""
    names = {tool for tools in lists for tool in tools}
    ordered = sorted(names, key=lambda name: (re.sub("[0-9]+", lambda digits: digits[0].zfill(12), name), name))
    return {tool: number for number, tool in enumerate(ordered)}


def masks(instance: Instance) -> tuple[int, ...]:
    """Each part's tools as the bits of an integer."""
    return instance._masks


def used_tools(instance: Instance) -> int:
    """How many tools at least one part needs."""
    return reduce(operator.or_, masks(instance)).bit_count()


def digest(instance: Instance) -> str:
    """The instance's identity in the store: sizes, capacity and parts in order, without names."""
    return instance._digest


def fingerprint(instance: Instance) -> str:
    """An identity that ignores part order and trailing unused tools; the key of best-known values."""
    return _hash(instance.capacity, sorted(map(sorted, instance.needs)))[:16]


def family(instance: Instance) -> str:
    """The fingerprint without the capacity: equal for one matrix at several capacities."""
    return _hash(0, sorted(map(sorted, instance.needs)))[:16]


def checked_sequence(instance: Instance, sequence: Iterable[int], first: int = 0) -> tuple[int, ...]:
    """Return the sequence numbered from 0, or say why it is no permutation of parts numbered from `first`."""
    try:
        parts = tuple(map(operator.index, sequence))
    except TypeError:
        raise InputError(f"a sequence must be a list of whole numbers, not {sequence!r:.60}") from None
    valid = range(first, first + instance.parts)
    if sorted(parts) == list(valid):
        return tuple(part - first for part in parts) if first else parts
    faults = {
        "out of range": sorted({part for part in parts if part not in valid}),
        "repeated": [part for part, times in Counter(parts).items() if times > 1],
        "missing": sorted(set(valid) - set(parts)),
    }
    detail = "; ".join(f"{fault}: {_first_few(found)}" for fault, found in faults.items() if found)
    raise InputError(f"the sequence is not a permutation of the parts {valid[0]} to {valid[-1]} ({detail})")


def _first_few(numbers: list[int]) -> str:
    return ", ".join(map(str, numbers[:8])) + (", ..." if len(numbers) > 8 else "")


def _hash(capacity: int, parts: Iterable[list[int]], suffix: str = "") -> str:
    text = ";".join([str(capacity), *(",".join([str(tool + 1) for tool in part]) for part in parts)])
    return hashlib.sha256((text + suffix).encode()).hexdigest()


def _names(given: Iterable[str] | None, count: int, noun: str) -> tuple[str, ...]:
    names = tuple(map(str, range(1, count + 1) if given is None else given))
    if len(names) != count:
        raise InputError(f"{counted(len(names), noun + ' name')} for {counted(count, noun)}")
    if len(set(names)) != count:
        raise InputError(f'two {noun}s are named "{Counter(names).most_common(1)[0][0]}"')
    return names
