"""A sequence's loading plan, under the user's own names."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cli.output import text_output, write_csv
from cli.tables import Block, as_text
from runner.reference import best_known
from solvers import Instance, count_switches, loading_plan
from solvers.errors import counted
from solvers.evaluation.measures import evaluate
from solvers.model.instance import fingerprint

_TOOL_COLUMNS = ("take_out", "put_in", "magazine")


def facts(instance: Instance, sequence: Sequence[int]) -> dict[str, Any]:
    """What `--json` prints."""
    steps, known = loading_plan(instance, sequence), best_known().get(fingerprint(instance))
    measures = evaluate(instance, sequence)
    return {
        "instance": instance.name,
        "parts": instance.parts,
        "tools": instance.tools,
        "capacity": instance.capacity,
        "switches": measures.switches,
        "setups": measures.setups,
        "sequence": [part + 1 for part in sequence],
        "file_order_switches": count_switches(instance, range(instance.parts)),
        "best_known_switches": known and known.switches,
        "best_known_source": known and known.credit,
        "plan": [
            {"step": number, "part": instance.part_names[step.part]}
            | {column: [instance.tool_names[tool] for tool in getattr(step, column)] for column in _TOOL_COLUMNS}
            for number, step in enumerate(steps, 1)
        ],
    }


def as_page(instance: Instance, found: dict[str, Any], *, steps: bool = True) -> str:
    switches, before, known = found["switches"], found["file_order_switches"], found["best_known_switches"]
    sizes = f"{counted(instance.parts, 'part')}, {counted(instance.tools, 'tool')}, capacity {instance.capacity}"
    saved = (
        f"{abs(before - switches):,} {'fewer' if switches < before else 'more'} than"
        if switches != before
        else "as many as"
    )
    verdict = [
        f"{counted(switches, 'switch')} ({counted(found['setups'], 'setup')} with the first fill), "
        f"{saved} the {before:,} of the file's order."
    ]
    if found.get("optimal"):
        verdict.append("This is optimal: no order needs fewer.")
    if known is not None:
        verdict.append(f"Best known: {known} ({found['best_known_source']}).")
        if switches < known:
            verdict.append(f"This is below the best known. Its sequence: {' '.join(map(str, found['sequence']))}")
    blocks: list[Block] = [f"{instance.name}: {sizes}"]
    if steps:
        blocks += [_order([step["part"] for step in found["plan"]]), "\n".join(map(_step, found["plan"]))]
    return as_text([*blocks, "\n".join(verdict)])


def save_csv(found: dict[str, Any], path: Path) -> None:
    rows = [step | {column: "; ".join(step[column]) for column in _TOOL_COLUMNS} for step in found["plan"]]
    with text_output(path, "utf-8-sig") as stream:  # Excel needs the mark to read accents
        write_csv(stream, ["step", "part", *_TOOL_COLUMNS], rows)


def _order(names: list[str]) -> str:
    """Lines end between names, not within one."""
    lines = ["Order:"]
    for name in [*(f"{name}," for name in names[:-1]), names[-1]]:
        lines[-1:] = [f"{lines[-1]} {name}"] if len(lines[-1]) + len(name) < 80 else [lines[-1], name]
    return "\n".join(lines)


def _step(step: dict[str, Any]) -> str:
    changes = [
        f"     {verb} {', '.join(step[key])}"
        for verb, key in (("take out:", "take_out"), ("put in:  ", "put_in"))
        if step[key]
    ]
    return "\n".join([f"{step['step']:>3}. {step['part']}", *(changes or ["     no change"])])
