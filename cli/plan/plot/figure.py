"""The picture of a magazine over time."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import TICKUP
from matplotlib.patches import Patch
from matplotlib.text import Text

from cli.plan.plot.by_slot import draw_slots
from cli.plan.plot.by_tool import draw_tools
from cli.plan.plot.look import SHADES, STOP_COLOUR, spaced
from cli.plan.stages import Stage, stages_of
from runner.reporting.canvas import Canvas
from runner.reporting.figure_size import Size
from solvers import Instance, Step, loading_plan
from solvers.errors import counted
from solvers.evaluation.replay import replay
from solvers.model.instance import width as slots_taken
from solvers.model.plan import changes_of

_LARGEST_INCHES = 22
_OVERVIEW_INCHES = 12, 5
_TITLE_SHARE = 0.5  # of the width, for the instance's name
# With more parts than this, or more slots of all the tools, most names would find no room.
_MOST_CELLS = 150
_STOP_LINE_GAP_INCHES = 0.15  # on average; closer lines would hide the tools


def magazine(
    instance: Instance,
    sequence: Sequence[int],
    size: Size | None = None,
    steps: Sequence[Step] | None = None,
) -> Figure:
    """A row per tool and a column per part, or for a large plan the slots from stop to stop."""
    steps = steps or loading_plan(instance, sequence)
    counts = replay(instance, sequence, changes_of(steps))
    stages = stages_of(instance, steps)
    tools = _tools_shown(instance, stages)
    rows = slots_taken(instance, tools)
    is_large = max(rows, len(steps)) > _MOST_CELLS

    canvas = Canvas(size)
    width = _inches(len(steps), each=0.2, margin=2.5, least=6.5)
    height = _inches(rows, each=0.17, margin=2.8, least=3.8)
    inches = _OVERVIEW_INCHES if is_large else (width, height)
    axes = canvas.start(*inches)
    name = canvas.text.cut(instance.name, _TITLE_SHARE * canvas.width)
    totals = f"{counted(counts.switches, 'switch')}, {counted(counts.stops, 'stop')}"
    canvas.title(f"{name}: {totals}, capacity {instance.capacity}")
    states = [state for state in reversed(SHADES) if state != "empty"]
    patches = [Patch(color=SHADES[state]) for state in states]
    canvas.legend_below([*patches, Line2D([], [], color=STOP_COLOUR)], [*states, "stop"])
    if is_large:
        draw_slots(canvas, axes, instance, stages)
    else:
        draw_tools(canvas, axes, instance, stages, tools)
    _mark_stops(canvas, axes, stages)
    return canvas.figure


def _tools_shown(instance: Instance, stages: list[Stage]) -> list[int]:
    """Those in the magazine while some part is made: the fixed ones, then the rest by first use."""
    tools = sorted(instance.fixed)
    for stage in stages:
        tools += (tool for step in stage.steps for tool in sorted(instance.needs[step.part]))
        tools += stage.steps[0].magazine
    return list(dict.fromkeys(tools))


def _inches(cells: int, *, each: float, margin: float, least: float) -> float:
    return min(_LARGEST_INCHES, max(least, margin + each * cells))


def _mark_stops(canvas: Canvas, axes: Any, stages: list[Stage]) -> None:
    """A line for each, or a tick if they are too many."""
    stops = [stage for stage in stages if stage.stop]
    if not stops:
        return
    places = [stage.start for stage in stops]
    if canvas.plot_width / len(stops) >= _STOP_LINE_GAP_INCHES:
        for place in places:
            axes.axvline(place, color=STOP_COLOUR, linewidth=0.9, clip_on=False, zorder=3)
    else:
        at_top = {"transform": axes.get_xaxis_transform(), "clip_on": False, "scaley": False}
        axes.plot(places, [1] * len(places), " ", marker=TICKUP, ms=2, c=STOP_COLOUR, **at_top)
    _number_stops(canvas, axes, stops)


def _number_stops(canvas: Canvas, axes: Any, stops: list[Stage]) -> None:
    """As many as have room."""
    places = [stage.start for stage in stops]
    _, parts = axes.get_xlim()
    names_inches = canvas.text.widest(map(Text.get_text, axes.get_yticklabels()))
    axis_inches = max(canvas.plot_width - names_inches, canvas.text.line)
    number_inches = canvas.text.width(f"{len(stops)}  ")
    shown = spaced(places, gap=parts * number_inches / axis_inches)
    above = axes.secondary_xaxis("top")
    above.set_ticks([places[at] for at in shown], [str(stops[at].stop) for at in shown])
    above.tick_params(labelsize=canvas.text.points, colors=STOP_COLOUR)
    above.spines["top"].set_visible(False)
