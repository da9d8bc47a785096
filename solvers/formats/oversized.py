"""Parts that need more slots than the magazine holds."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from solvers.errors import InputError, counted
from solvers.formats.draft import Draft
from solvers.formats.faults import LineError


class OversizedPart(NamedTuple):
    name: str
    tools: int  # how many it needs
    line: int | None
    slots: int  # that they and the fixed tools take

    @property
    def demand(self) -> str:
        amount = f"{self.tools} tools" if self.slots == self.tools else f"{self.slots} slots"
        return f'part "{self.name}" needs {amount}'

    def __str__(self) -> str:
        return f"line {self.line}: {self.demand}" if self.line else self.demand


def slots_needed(draft: Draft) -> list[int]:
    """By each part's tools, together with the fixed ones."""
    facts = draft.tool_facts
    fixed_slots = facts.width(facts.fixed)
    added = [0 if tool in facts.fixed else facts.width([tool]) for tool in draft.shown_tool_names]
    return [fixed_slots + sum(added[tool] for tool in set(tools)) for tools in draft.needs]


def oversized_parts(draft: Draft, capacity: int | None) -> list[OversizedPart]:
    if not capacity:  # building the instance refuses that
        return []
    sizes = [len(set(tools)) for tools in draft.needs]
    parts = map(OversizedPart, draft.shown_part_names, sizes, draft.part_lines, slots_needed(draft))
    return [part for part in parts if part.slots > capacity]


def fitted(draft: Draft, capacity: int | None, *, skip: bool) -> tuple[Draft, list[OversizedPart]]:
    """The draft without its oversized parts, and those parts. Unless `skip`, they are refused."""
    if capacity:
        draft.tool_facts.check_room(capacity)
    oversized = oversized_parts(draft, capacity)
    if not oversized or capacity is None:
        return draft, []
    if not skip or len(oversized) == len(draft.needs):
        raise _refusal(draft, oversized, capacity)
    return without_parts(draft, oversized), oversized


def left_out_text(skipped: Sequence[OversizedPart], capacity: int) -> str:
    heading = f"left out {counted(len(skipped), 'part')}, since the magazine holds {capacity}:"
    return _with_parts(heading, skipped)


def _refusal(draft: Draft, oversized: list[OversizedPart], capacity: int) -> InputError:
    first, *others = oversized
    fault = f"{first.demand}{_what_for(first, draft)}, but the magazine holds {capacity}"
    advice = f"--capacity {max(part.slots for part in oversized)} would do"
    if len(oversized) < len(draft.needs):
        advice += f", or --skip-oversized leaves {'them' if others else 'it'} out"
    if not others:
        return LineError(f"{fault}; {advice}", first.line)
    heading = f"{fault}. In all, {len(oversized):,} parts do not fit; {advice}:"
    return LineError(_with_parts(heading, oversized), first.line)


def _what_for(part: OversizedPart, draft: Draft) -> str:
    """Where a tool table adds to the slots, the tools that take them."""
    if part.slots == part.tools:
        return ""
    facts, names = draft.tool_facts, draft.shown_tool_names
    own = {names[tool] for tool in draft.needs[draft.shown_part_names.index(part.name)]}
    text = f" for {facts.with_slots(own)}"
    if others := facts.fixed - own:
        text += f" and the fixed {facts.with_slots(others)}"
    return text


def _with_parts(heading: str, parts: Sequence[OversizedPart]) -> str:
    return "\n    ".join([heading, *map(str, parts)])


def without_parts(draft: Draft, oversized: Sequence[OversizedPart]) -> Draft:
    """The tools that only those parts need go too. What stays keeps its name, even a number."""
    left_out = {part.name for part in oversized}
    part_names, tool_names = draft.shown_part_names, draft.shown_tool_names
    parts = [part for part, name in enumerate(part_names) if name not in left_out]
    needed_before = {tool for tools in draft.needs for tool in tools}
    needless = needed_before - {tool for part in parts for tool in draft.needs[part]}
    tools = [tool for tool in range(draft.tools) if tool not in needless]
    numbers = {tool: number for number, tool in enumerate(tools)}
    return replace(
        draft,
        needs=[[numbers[tool] for tool in draft.needs[part]] for part in parts],
        tools=len(tools),
        part_names=[part_names[part] for part in parts],
        tool_names=[tool_names[tool] for tool in tools],
        lines=[draft.lines[part] for part in parts] if draft.lines else None,
    )
