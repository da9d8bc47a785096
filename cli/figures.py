"""Saving a figure, and the picture of a magazine over time."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cli.output import replacing
from runner.report.drawing import new_figure, rendered, short
from solvers import Instance, count_switches, loading_plan
from solvers.errors import counted


def save(figure: Figure, path: Path, form: str) -> None:
    with replacing(path) as draft:
        draft.write_bytes(rendered(figure, form))


def magazine(instance: Instance, sequence: Sequence[int]) -> Figure:
    """A row per tool, in order of first loading, and a column per part."""
    plan = loading_plan(instance, sequence)
    tools = list(dict.fromkeys(tool for step in plan for tool in step.put_in)) or [0]
    states = np.zeros((max(instance.tools, 1), len(plan)), np.uint8)
    for column, step in enumerate(plan):
        for state, members in enumerate((step.magazine, instance.needs[step.part], step.put_in), 1):
            states[list(members), column] = state
    shades = {"empty": "white", "kept for later": "#DDDDDD", "in use": "#88CCEE", "put in": "#332288"}
    figure, axes = new_figure(min(22, max(6.5, 2.5 + 0.2 * len(plan))), min(22, max(3.5, 2.2 + 0.17 * len(tools))))
    axes.imshow(
        states[tools],
        cmap=ListedColormap(list(shades.values())),
        vmin=0,
        vmax=3,
        aspect="auto",
        interpolation="nearest",
    )
    parts = [instance.part_names[part] for part in sequence]
    for axis, names in ((axes.xaxis, parts), (axes.yaxis, [instance.tool_names[t] for t in tools if instance.tools])):
        every = len(names) // 120 + 1
        axis.set_ticks(range(0, len(names), every), [short(name, 24) for name in names[::every]])
        if every == 1:
            axis.set_ticks(np.arange(len(names)) + 0.5, minor=True)
    axes.grid(which="minor", color="white")
    axes.tick_params(which="minor", length=0)
    axes.tick_params(axis="x", labelrotation=90 if max(map(len, parts)) > (2 if len(parts) > 6 else 9) else 0)
    switches = counted(count_switches(instance, sequence), "switch")
    axes.set(
        xlabel="Parts, in order",
        ylabel="Tools",
        title=f"{short(instance.name)}: {switches}, capacity {instance.capacity}",
    )
    handles = [Patch(color=colour, label=label) for label, colour in list(shades.items())[:0:-1]]
    figure.legend(handles=handles, loc="outside lower center", ncols=3)
    return figure
