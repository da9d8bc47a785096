"""A plan as an operator sees it: a change of tools, then the parts to make, and so on."""

from collections.abc import Sequence
from typing import NamedTuple

from solvers import Instance, Step
from solvers.evaluation.replay import Replay, replay
from solvers.model.plan import Change, changes_of


class Stage(NamedTuple):
    """The steps from one change of tools up to the next."""

    title: str
    stop: int | None  # its number from 1, if it begins with a stop
    start: int  # the position of its first step, from 0
    steps: tuple[Step, ...]


def stages_of(instance: Instance, steps: Sequence[Step]) -> list[Stage]:
    """The whole first fill comes before the first part, so that only stops interrupt the work."""
    sequence = [step.part for step in steps]
    given = replay(instance, sequence, changes_of(steps))
    plan = replay(instance, sequence, _filling_at_once(instance, given))
    assert (plan.switches, plan.stops) == (given.switches, given.stops)
    starts = sorted({0, *(change.position for change in changes_of(plan.steps))})
    first_fill = plan.setups - plan.switches
    setups = stops = 0
    stages = []
    for start, end in zip(starts, [*starts[1:], len(steps)], strict=True):
        step = plan.steps[start]
        setups += len(step.put_in)
        is_stop = bool(step.put_in) and setups > first_fill
        stops += is_stop
        title = f"Stop {stops}" if is_stop else _title_without_stop(start, step)
        stages.append(Stage(title, stops if is_stop else None, start, plan.steps[start:end]))
    return stages


def _title_without_stop(position: int, step: Step) -> str:
    if position:
        return "No switch"
    return "First fill" if step.put_in else "Start"


def _filling_at_once(instance: Instance, plan: Replay) -> list[Change]:
    """The plan's changes, with the loads of the first fill moved before the first part.

    KTNS puts no tool in before it is needed, even while slots stand empty.
    """
    left_of_first_fill = plan.setups - plan.switches
    held_before = set(instance.loaded)
    early: list[int] = []
    later = []
    for position, take_out, put_in in changes_of(plan.steps):
        narrowest_first = sorted(put_in, key=lambda tool: instance.slots[tool])
        filling = narrowest_first[:left_of_first_fill]
        left_of_first_fill -= len(filling)
        moved = set(filling) - held_before if position else set(put_in)
        early += moved
        held_before.update(put_in)
        if position:
            later.append(Change(position, take_out, tuple(set(put_in) - moved)))
    return [Change(0, plan.steps[0].take_out, tuple(early)), *later]
