"""A plan in the terminal."""

from collections.abc import Sequence

from cli.plan.facts import Facts
from cli.plan.stages import Stage, stages_of
from cli.plan.wording import heading, tools_at_start, verdict, with_widths
from runner.reporting.printable import one_line
from runner.reporting.text import as_text
from solvers import Instance, Solution

_WIDTH = 80  # columns, for the lines that list names
_INDENT = " " * len("  take out: ")


def plan_text(facts: Facts, solution: Solution, columns: str = "") -> str:
    """What `solve` prints. `columns` says which of a table's were read, on a line of any length."""
    instance = facts.instance
    opening = as_text([heading(instance)]) + (f"{one_line(columns)}\n" if columns else "")
    lists = {"Order": [instance.part_names[part] for part in facts.sequence]}
    lists |= tools_at_start(instance)
    blocks = [
        "\n".join(_listing(f"{title}: ", names) for title, names in lists.items()),
        *(_stage_text(instance, stage) for stage in stages_of(instance, facts.steps)),
        as_text(["\n".join(verdict(facts, solution))]),
    ]
    return opening + "\n" + "\n\n".join(blocks)


def count_text(facts: Facts, sentences: Sequence[str]) -> str:
    """What `verify` prints."""
    return as_text([heading(facts.instance), "\n".join(sentences)])


def _stage_text(instance: Instance, stage: Stage) -> str:
    change = stage.steps[0]
    lines = [stage.title]
    for label, tools in ("  take out: ", change.take_out), ("  put in:   ", change.put_in):
        if tools:
            lines.append(_listing(label, with_widths(instance, tools), _INDENT))
    label = "  make:     "
    digits = len(str(instance.parts))
    for number, step in enumerate(stage.steps, stage.start + 1):
        lines.append(f"{label}{number:>{digits}}. {one_line(instance.part_names[step.part])}")
        label = _INDENT
    return "\n".join(lines)


def _listing(label: str, names: Sequence[str], indent: str = "") -> str:
    """Lines end between names, not within one."""
    with_commas = [f"{name}," for name in names[:-1]] + [names[-1]]
    first, *others = map(one_line, with_commas)
    lines = [label + first]
    for entry in others:
        longer = f"{lines[-1]} {entry}"
        if len(longer) <= _WIDTH:
            lines[-1] = longer
        else:
            lines.append(indent + entry)
    return "\n".join(lines)
