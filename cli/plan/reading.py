"""Replay a saved plan, which may have been edited, and name its first fault."""

from collections.abc import Sequence
from pathlib import Path

from cli.plan.entries import Entry, parse_plan
from cli.plan.names import Names
from solvers import Instance, Step
from solvers.errors import InputError, counted, listed
from solvers.evaluation.replay import StepError, replay
from solvers.formats.faults import LineError
from solvers.formats.files import in_file, read_bytes
from solvers.model.plan import Change
from solvers.notes import note


def read_plan(instance: Instance, file: Path, encoding: str | None = None) -> tuple[Step, ...]:
    tools = Names("tool", instance.tool_names)
    with in_file(str(file)):
        saved = parse_plan(read_bytes(file), encoding)
        for message in saved.notes:
            note(f"{file}: {message}")
        try:
            steps = _replayed(instance, saved.entries, tools)
        except StepError as error:
            raise LineError(str(error), saved.entries[error.position].line) from None
        _check_complete(instance, steps)
    for entry, step in zip(saved.entries, steps, strict=True):
        if not _lists_magazine(entry, step, tools):
            fault = 'the column "magazine" differs from what the changes give, and is not used'
            note(f"{file}, line {entry.line}: {fault}")
            break
    return steps


def _replayed(instance: Instance, entries: Sequence[Entry], tools: Names) -> tuple[Step, ...]:
    parts = Names("part", instance.part_names)
    positions: dict[int, int] = {}  # by part
    changes: list[Change] = []
    for position, entry in enumerate(entries):
        try:
            part = _new_part(entry, parts, positions)
            take_out, put_in = _tools(entry.take_out, tools), _tools(entry.put_in, tools)
        except InputError as error:
            replay(instance, list(positions), changes)  # an earlier step may fail first
            raise StepError(f"step {position + 1}: {error}", position) from None
        positions[part] = position
        changes.append(Change(position, take_out, put_in))
    return replay(instance, list(positions), changes).steps


def _new_part(entry: Entry, parts: Names, positions: dict[int, int]) -> int:
    if not entry.part:
        raise InputError("it names no part; list its tools with the part that is made next")
    part = parts.one(entry.part)
    if part in positions:
        raise InputError(f'part "{entry.part}" is already made at step {positions[part] + 1}')
    return part


def _tools(texts: Sequence[str], tools: Names) -> tuple[int, ...]:
    return tuple(tool for text in texts for tool in tools.several(text))


def _check_complete(instance: Instance, steps: Sequence[Step]) -> None:
    made = {step.part for step in steps}
    if missing := [name for part, name in enumerate(instance.part_names) if part not in made]:
        names = listed(f'"{name}"' for name in missing)
        raise InputError(f"the plan leaves out {counted(len(missing), 'part')}: {names}")


def _lists_magazine(entry: Entry, step: Step, tools: Names) -> bool:
    """Whether the entry shows the magazine rightly, or not at all."""
    try:
        return not entry.magazine or set(tools.several(entry.magazine)) == set(step.magazine)
    except InputError:
        return False
