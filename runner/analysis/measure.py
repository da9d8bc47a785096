"""What deviations are taken on. Every table, figure and comparison asks its `Measure`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from runner.analysis.results import Array, Results
from solvers.errors import InputError
from solvers.evaluation.measures import setups_of
from solvers.model.objective import FEWEST_SWITCHES, Objective, amount_text

_COST_DECIMALS = 9  # mean costs that agree so far are equal, in whatever order they were summed


class Measure(NamedTuple):
    name: str  # a noun; unless it is the objective, also the field of `Results` that holds it
    meaning: str
    is_objective: bool = False  # it is the cost, as it must be unless all instances are plain

    def counts(self, results: Results) -> Array:
        """By instance, variant and repeat."""
        return results.cost if self.is_objective else np.asarray(getattr(results, self.name))

    def means(self, results: Results) -> Array:
        """By instance and variant."""
        means = results.mean(self.counts(results))
        return means.round(_COST_DECIMALS) if self.is_objective else means

    def of_published(self, switches: int, capacity: int) -> int:
        return setups_of(switches, capacity) if self.name == "setups" else switches

    @property
    def tabled(self) -> str:
        """What tables give the best and the mean of."""
        return self.name if self.is_objective else "switches"

    @property
    def tabled_field(self) -> str:
        """The field of `Results` that holds that."""
        return "cost" if self.is_objective else "switches"

    @property
    def companions(self) -> list[str]:
        """The fields that tables set beside it."""
        others = [name for name in ("stops", "switches") if name != self.name]
        return others if self.is_objective else []


SETUPS = Measure("setups", "all tool loads")
SWITCHES = Measure("switches", "tool loads after the first fill")
MEASURES = {measure.name: measure for measure in (SETUPS, SWITCHES)}


def least_phrase(name: str) -> str:
    return "lowest cost" if name == "cost" else f"fewest {name}"


def chosen_measure(results: Results, asked: Measure | None) -> Measure:
    if results.is_plain:
        return asked or SETUPS
    measure = objective_measure(results.objectives)
    if asked and asked.name != measure.name:
        raise InputError(
            f"results with stops or a tool table are ranked by their objective, here "
            f"{objective_text(results.objectives)}; leave out --measure {asked.name}"
        )
    return measure


def objective_measure(objectives: Sequence[Objective]) -> Measure:
    objective, *others = objectives or [FEWEST_SWITCHES]
    if others:
        return Measure("cost", "by each instance's own objective", is_objective=True)
    if objective.name == "stops":
        return Measure("stops", "steps that have a switch", is_objective=True)
    if objective.stop_cost:
        return Measure("cost", objective_text([objective]), is_objective=True)
    return SWITCHES._replace(is_objective=True)


def objective_text(objectives: Sequence[Objective]) -> str:
    """What is minimised, as a phrase."""

    def text(objective: Objective) -> str:
        if objective.name == "stops":
            return "stops, then switches"
        price = f" + {amount_text(objective.stop_cost)} × stops" if objective.stop_cost else ""
        return f"switches{price}"

    return "; or ".join(map(text, objectives))


def other_problems(named: Sequence[tuple[str, Results]]) -> str | None:
    """If experiments share matrices but no instance, why those results cannot be compared."""
    matrices = [{(each.family, each.capacity) for each in found.instances} for _, found in named]
    if all(found.is_plain for _, found in named) or not set.intersection(*matrices):
        return None
    aims = [f"{name} minimises {objective_text(found.objectives)}" for name, found in named]
    if len({tuple(found.objectives) for _, found in named}) > 1:
        return f"their objectives differ ({'; '.join(aims)}), so report each by itself"
    return "their tool tables or the order of their parts differ, so report each by itself"
