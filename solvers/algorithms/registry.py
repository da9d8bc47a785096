"""The built-in algorithms by name, and their parameters."""

import importlib
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from numbers import Real
from typing import Any

from solvers.errors import InputError, unknown
from solvers.model.instance import Instance
from solvers.model.variant import Outcome, Variant, checked_distance, checked_whole, new_variant, stream

DEFAULTS: Mapping[str, Any] = {"p": 6, "theta": 0.25, "move": "exchange", "evaluations": None}
DEFAULT_SECONDS = 2.0  # for an algorithm that would otherwise not end


@dataclass(frozen=True)
class BuiltIn:
    """One line of the registry."""

    name: str
    paper: str | None  # its name there
    function: str  # module.function, in solvers.algorithms
    default_distance: str | None  # its best in the paper
    summary: str
    parameters: tuple[str, ...] = ()
    revision: str = "1"  # raise it whenever some seed may give another sequence

    @property
    def accepted(self) -> tuple[str, ...]:
        return (*self.parameters, "theta") if self.default_distance else self.parameters

    def variant(self, distance: str | None, parameters: Mapping[str, Any], time_limit: float | None) -> Variant:
        if distance is not None and self.default_distance is None:
            raise InputError(f"{self.name} uses no distance")
        distance = self.default_distance if distance is None else checked_distance(distance)
        for name in parameters:
            if name not in self.accepted:
                raise InputError(f"{self.name}: {unknown('parameter', name, self.accepted)}")
        values = {name: _checked(name, parameters.get(name, DEFAULTS[name])) for name in self.accepted}
        if distance != "d4":
            values.pop("theta", None)
        if time_limit is None and "evaluations" in values and values["evaluations"] is None:
            time_limit = DEFAULT_SECONDS
        return new_variant(self, distance, {k: v for k, v in values.items() if v is not None}, time_limit)

    def prepare(self) -> None:
        _compiled(self.name)

    def run(self, instance: Instance, variant: Variant, seed: int, halt: threading.Event | None = None) -> Outcome:
        """Setting `halt` ends the run as its time limit would."""
        from solvers.algorithms.search import Search

        function = _compiled(self.name)
        arguments = {**variant.arguments, "distance": variant.distance} if variant.distance else variant.arguments
        with Search(instance, stream(instance, seed), variant.time_limit, halt) as search:
            cpu = time.thread_time()
            sequence = function(search, **arguments).tolist()
            cpu, wall = time.thread_time() - cpu, search.seconds
        return Outcome(sequence, cpu, wall, search.evaluations, search.optimal, tuple(search.improvements))


BUILT_IN = {
    algorithm.name: algorithm
    for algorithm in (
        BuiltIn("fi1", "FI1", "farthest_insertion.fi1", "d2", "Farthest insertion; the shortest path"),
        BuiltIn("fi2", "FI2", "farthest_insertion.fi2", "d5", "Farthest insertion; the path with fewest setups"),
        BuiltIn("geni", "GENI", "geni.geni", "d5", "Generalised insertion", ("p",)),
        BuiltIn("genius", "GENIUS", "geni.genius", "d5", "GENI, then unstringing and stringing", ("p",)),
        BuiltIn("fi-star", "FI*", "farthest_insertion.fi_star", "d4", "Farthest insertion, placing by setups"),
        BuiltIn("geni-star", "GENI*", "geni.geni_star", "d1", "GENI, choosing moves by setups", ("p",)),
        BuiltIn("genius-star", "GENIUS*", "geni.genius_star", "d2", "GENIUS, choosing moves by setups", ("p",)),
        BuiltIn("nn-star", "NN*", "nearest_neighbour.nn_star", None, "Append the part that gives fewest setups"),
        BuiltIn("2opt-star", "2-opt*", "two_opt.two_opt_star", None, "Descent from a random order", ("move",)),
        BuiltIn("tempering", None, "tempering.tempering", None, "Parallel tempering; the best here", ("evaluations",)),
    )
}


def find_built_in(name: str) -> BuiltIn | None:
    """By our name or the paper's, in any letter case."""
    spelt = name.strip().lower().replace("_", "-").replace("*", "-star").replace("2-opt", "2opt")
    return BUILT_IN.get(spelt)


def title(name: str) -> str:
    """An algorithm's name in reports."""
    return (BUILT_IN[name].paper if name in BUILT_IN else None) or name


def _checked(name: str, value: Any) -> Any:
    if name == "p":
        return checked_whole("p", value, 1, 30)  # the moves grow as p to the fourth power
    if name == "evaluations":
        return None if value is None else checked_whole("evaluations", value, 1, 10**15)
    if name == "theta":
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
            raise InputError(f"theta must be a number from 0 to 1, not {value!r}")
        return float(value)
    if value not in ("exchange", "reverse"):
        raise InputError(unknown("move", str(value), ("exchange", "reverse")))
    return value


@cache
def _compiled(name: str) -> Callable[..., Any]:
    """The algorithm's function, after a run on a small instance has compiled or loaded its kernels."""
    from solvers.algorithms.search import Search

    algorithm = BUILT_IN[name]
    module, _, attribute = algorithm.function.partition(".")
    function: Callable[..., Any] = getattr(importlib.import_module(f"solvers.algorithms.{module}.run"), attribute)
    arguments = {key: 1 if key == "evaluations" else DEFAULTS[key] for key in algorithm.parameters}
    if algorithm.default_distance:
        arguments["distance"] = "d1"
    function(Search(Instance([{i, (i + 1) % 12, (i + 5) % 12} for i in range(12)], 4)), **arguments)
    return function
