"""What is known of a plan once it has been replayed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from runner.reference import BestKnown, best_known
from solvers import Instance, Step, loading_plan
from solvers.evaluation.measures import Measures, evaluate
from solvers.model.instance import fingerprint
from solvers.model.plan import changes_of

TOOL_KEYS = ("take_out", "put_in", "magazine")
# The keys of a step in `--json`, and the columns of a plan that is saved as CSV.
STEP_KEYS = ("step", "part", *TOOL_KEYS)


@dataclass(frozen=True)
class Facts:
    """What `solve` and `verify` both say of a plan."""

    instance: Instance
    steps: tuple[Step, ...]
    counts: Measures
    file_order: Measures  # of the best plan that we can make without moving a part
    best_known: BestKnown | None

    @property
    def sequence(self) -> list[int]:
        return [step.part for step in self.steps]


def facts_of(
    instance: Instance, sequence: Sequence[int], steps: Sequence[Step] | None = None
) -> Facts:
    """Without steps, the sequence gets the best plan that we can make. Either is replayed."""
    counts = evaluate(instance, sequence, changes_of(steps or loading_plan(instance, sequence)))
    assert counts.plan is not None
    return Facts(
        instance=instance,
        steps=counts.plan,
        counts=counts,
        file_order=evaluate(instance, range(instance.parts)),
        best_known=best_known().get(fingerprint(instance)),
    )


def json_facts(facts: Facts) -> dict[str, Any]:
    instance, known = facts.instance, facts.best_known
    return {
        "instance": instance.name,
        "parts": instance.parts,
        "tools": instance.tools,
        "capacity": instance.capacity,
        "switches": facts.counts.switches,
        "setups": facts.counts.setups,
        "stops": facts.counts.stops,
        "cost": facts.counts.cost,
        "sequence": [part + 1 for part in facts.sequence],
        "file_order_switches": facts.file_order.switches,
        "file_order_stops": facts.file_order.stops,
        "best_known_switches": known.switches if known else None,
        "best_known_source": known.credit if known else None,
        "plan": named_steps(instance, facts.steps),
    }


def named_steps(instance: Instance, steps: Sequence[Step]) -> list[dict[str, Any]]:
    return [
        {
            "step": number,
            "part": instance.part_names[step.part],
            "take_out": tool_names(instance, step.take_out),
            "put_in": tool_names(instance, step.put_in),
            "magazine": tool_names(instance, step.magazine),
        }
        for number, step in enumerate(steps, 1)
    ]


def tool_names(instance: Instance, tools: Iterable[int]) -> list[str]:
    return [instance.tool_names[tool] for tool in tools]
