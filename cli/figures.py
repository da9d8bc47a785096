"""Saving a figure, and the picture of a magazine over time."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from cli.output import replacing
from runner.reporting.drawing import FAINT, new_figure, rendered, short
from solvers import Instance, Step, count_switches, loading_plan
from solvers.errors import counted

# In rising order: a tool that is put in is also in use, and in the magazine.
_SHADES = {"empty": "white", "kept for later": FAINT, "in use": "#88CCEE", "put in": "#332288"}

_MOST_TICKS = 120
_LONGEST_NAME = 24
_LARGEST_INCHES = 22

# Parts' names stand upright unless they are short. A few parts leave room for longer ones.
_FEW_PARTS = 6
_SHORT_AMONG_FEW = 9
_SHORT_AMONG_MANY = 2


def save(figure: Figure, path: Path, form: str) -> None:
    with replacing(path) as draft:
        draft.write_bytes(rendered(figure, form))


def magazine(instance: Instance, sequence: Sequence[int]) -> Figure:
    """A row per tool, in order of first loading, and a column per part."""
    plan = loading_plan(instance, sequence)
    # An image needs a row, even if no part needs a tool.
    tools = list(dict.fromkeys(tool for step in plan for tool in step.put_in)) or [0]
    figure, axes = new_figure(
        width=_inches(len(plan), each=0.2, margin=2.5, least=6.5),
        height=_inches(len(tools), each=0.17, margin=2.2, least=3.5),
    )
    axes.imshow(
        _states(instance, plan)[tools],
        cmap=ListedColormap(list(_SHADES.values())),
        vmin=0,
        vmax=len(_SHADES) - 1,
        aspect="auto",
        interpolation="nearest",
    )
    part_names = [instance.part_names[part] for part in sequence]
    _name_ticks(axes.xaxis, part_names)
    _name_ticks(axes.yaxis, [instance.tool_names[tool] for tool in tools if instance.tools])
    axes.grid(which="minor", color="white")
    axes.tick_params(which="minor", length=0)
    axes.tick_params(axis="x", labelrotation=0 if _fit_side_by_side(part_names) else 90)

    switches = counted(count_switches(instance, sequence), "switch")
    title = f"{short(instance.name)}: {switches}, capacity {instance.capacity}"
    axes.set(xlabel="Parts, in order", ylabel="Tools", title=title)
    keys = [Patch(color=_SHADES[state], label=state) for state in _SHADES if state != "empty"]
    figure.legend(handles=keys[::-1], loc="outside lower center", ncols=len(keys))
    return figure


def _states(instance: Instance, plan: Sequence[Step]) -> NDArray[np.uint8]:
    """By tool and step, an index of _SHADES."""
    states = np.zeros((max(instance.tools, 1), len(plan)), np.uint8)
    for column, step in enumerate(plan):
        rising = step.magazine, instance.needs[step.part], step.put_in
        for state, tools in enumerate(rising, start=1):
            states[list(tools), column] = state
    return states


def _inches(cells: int, *, each: float, margin: float, least: float) -> float:
    return min(_LARGEST_INCHES, max(least, margin + each * cells))


def _name_ticks(axis: Any, names: list[str]) -> None:
    every = len(names) // _MOST_TICKS + 1
    shown = [short(name, _LONGEST_NAME) for name in names[::every]]
    axis.set_ticks(range(0, len(names), every), shown)
    if every == 1:
        axis.set_ticks(np.arange(len(names)) + 0.5, minor=True)  # the lines between cells


def _fit_side_by_side(names: list[str]) -> bool:
    room = _SHORT_AMONG_FEW if len(names) <= _FEW_PARTS else _SHORT_AMONG_MANY
    return max(map(len, names)) <= room
