"""A large plan, with the magazine's slots from stop to stop."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from cli.plan.plot.look import SHADES
from cli.plan.stages import Stage
from runner.reporting.canvas import Canvas
from solvers import Instance
from solvers.model.instance import width as slots_taken

# Lines that are closer than this would hide what they divide.
_LEAST_CELL_INCHES = 0.02


def draw_slots(canvas: Canvas, axes: Any, instance: Instance, stages: list[Stage]) -> None:
    """A stack of tools for each stage, those put in lowest. Each is as high as it is wide."""
    edges = [*(stage.start for stage in stages), instance.parts]
    stacks = [_stack(instance, stage) for stage in stages]
    bottom = np.zeros(len(stages), int)
    for state in stacks[0]:
        top = bottom + [slots_taken(instance, stack[state]) for stack in stacks]
        axes.stairs(top, edges, baseline=bottom, fill=True, color=SHADES[state], linewidth=0)
        bottom = top
    # A magazine that is mostly empty would leave no room for its tools.
    slots = min(instance.capacity, 2 * max(int(bottom.max()), 1))
    axes.set(xlim=(0, instance.parts), ylim=(0, slots), xlabel="Parts made", ylabel="Slots")
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if min(canvas.plot_height / slots, canvas.plot_width / len(stages)) >= _LEAST_CELL_INCHES:
        _divide_tools(axes, instance, stacks, edges)


def _stack(instance: Instance, stage: Stage) -> dict[str, set[int]]:
    """The stage's tools by state. One is in use if any of the stage's parts needs it."""
    put_in = set(stage.steps[0].put_in)
    stayed = set(stage.steps[0].magazine) - put_in
    needed = set().union(*(instance.needs[step.part] for step in stage.steps))
    return {"put in": put_in, "in use": stayed & needed, "kept for later": stayed - needed}


def _divide_tools(
    axes: Any, instance: Instance, stacks: list[dict[str, set[int]]], edges: list[int]
) -> None:
    for stack, (start, end) in zip(stacks, pairwise(edges), strict=True):
        widths = []
        for tools in stack.values():
            widths += sorted((instance.slots[tool] for tool in tools), reverse=True)
        axes.hlines(np.cumsum(widths), start, end, color="white", linewidth=0.3)
