"""How a built-in algorithm declares itself and its parameters."""

import pkgutil
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from solvers.algorithms.examples import PLAIN_EXAMPLE, examples_like
from solvers.errors import InputError, unknown
from solvers.kinds import Kind, Number, Whole
from solvers.model.instance import Instance, random_stream
from solvers.model.solution import Improvement, Outcome
from solvers.model.variant import DISTANCE, Variant, new_variant

# Release 0.1.0 left users every name but those of its own algorithms. So a later built-in one may
# share its name with a user's, and its revision starts with this, as no user's may.
BUILT_IN_MARK = "built-in-"


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: Kind
    default: Any
    summary: str
    symbol: str | None = None  # for reports, in place of the name
    only_with_distance: str | None = None
    is_budget: bool = False  # it ends a run, as a time limit would
    # A default is left out of the variant, so that adding a parameter runs no stored job again.
    # The parameters of release 0.1.0 are stored whatever their value.
    stores_default: bool = False


THETA = Parameter(
    "theta",
    Number(0, 1),
    default=0.25,
    summary="the share of the magazine that d4 expects to be kept",
    symbol="θ",
    only_with_distance="d4",
    stores_default=True,
)

THREADS = Parameter(
    "threads",
    Whole(1, 256),
    default=1,
    summary="searches side by side, each on a core of its own",
)


@dataclass(frozen=True, kw_only=True)
class BuiltIn:
    """Its function takes a `Search`, then its distance and parameters as keywords."""

    name: str
    summary: str
    function: str  # as module:function, which is imported on first use
    paper: str | None = None  # its name in Hertz et al.
    default_distance: str | None = None  # its best in the paper; None if it uses no distance
    parameters: tuple[Parameter, ...] = ()
    default_seconds: float | None = None  # for one that would not end without a limit or a budget
    warm_up: str | None = None  # as `function`, where a short run would not reach every kernel
    revision: str = "1"  # raise it whenever some seed may give another sequence

    def __hash__(self) -> int:
        return hash(self.function)  # it is looked up for every job

    @property
    def owns_name(self) -> bool:
        """Whether users' algorithms must have other names."""
        return not self.revision.startswith(BUILT_IN_MARK)

    @property
    def accepted(self) -> dict[str, Parameter]:
        """Its own parameters and those of its distances, by name."""
        of_distances = [THETA] if self.default_distance else []
        return {parameter.name: parameter for parameter in (*self.parameters, *of_distances)}

    def variant(
        self, distance: str | None, parameters: Mapping[str, Any], time_limit: float | None
    ) -> Variant:
        if distance is None:
            distance = self.default_distance
        elif self.default_distance:
            distance = DISTANCE.checked("distance", distance)
        values = self._defaults(distance)
        for name, value in self._checked(parameters).items():
            if name in values:
                values[name] = value
        stored = {name: value for name, value in values.items() if self._is_stored(name, value)}
        has_budget = any(self.accepted[name].is_budget for name in stored)
        if time_limit is None and not has_budget:
            time_limit = self.default_seconds
        return new_variant(self, distance, stored, time_limit)

    def prepare(self, instance: Instance = PLAIN_EXAMPLE) -> None:
        """For instances of this one's kind."""
        for example in examples_like(instance):
            _warm_up(self, example)

    def run(
        self,
        instance: Instance,
        variant: Variant,
        seed: int,
        halt: threading.Event | None = None,
        improvements: list[Improvement] | None = None,
    ) -> Outcome:
        """Setting `halt` ends the run as its time limit would. `improvements` fills as it runs."""
        from solvers.algorithms.search import Search

        self.prepare(instance)
        arguments = self._arguments(variant)
        stream = random_stream(instance, seed)
        with Search(instance, stream, variant.time_limit, halt) as search:
            if improvements is not None:
                search.improvements = improvements
            cpu_at_start = time.thread_time()
            sequence = self._function(search, **arguments).tolist()
            cpu_seconds = time.thread_time() - cpu_at_start + search.other_cpu_seconds
            return Outcome(
                sequence,
                cpu_seconds,
                search.seconds,
                search.evaluations,
                search.optimal,
                tuple(search.improvements),
                changes=search.changes,
                lower_bound=search.lower_bound,
            )

    @cached_property
    def _function(self) -> Callable[..., Any]:
        function: Callable[..., Any] = pkgutil.resolve_name(self.function)
        return function

    def _arguments(self, variant: Variant) -> dict[str, Any]:
        distance = {"distance": variant.distance} if variant.distance else {}
        return {**self._defaults(variant.distance), **variant.arguments, **distance}

    def _defaults(self, distance: str | None) -> dict[str, Any]:
        return {
            name: parameter.default
            for name, parameter in self.accepted.items()
            if parameter.only_with_distance in (None, distance)
        }

    def _checked(self, given: Mapping[str, Any]) -> dict[str, Any]:
        checked = {}
        for name, value in given.items():
            parameter = self.accepted.get(name)
            if parameter is None:
                raise InputError(f"{self.name}: {unknown('parameter', name, self.accepted)}")
            if value is not None or parameter.default is not None:
                checked[name] = parameter.kind.checked(name, value)
        return checked

    def _is_stored(self, name: str, value: object) -> bool:
        parameter = self.accepted[name]
        return parameter.stores_default or value != parameter.default


@cache
def _warm_up(algorithm: BuiltIn, example: Instance) -> None:
    """A short run compiles or loads the kernels."""
    from solvers.algorithms.search import Search

    function = algorithm._function  # its import must not be timed either
    if algorithm.warm_up:
        pkgutil.resolve_name(algorithm.warm_up)(Search(example))
        return
    least_budget = {parameter.name: 1 for parameter in algorithm.parameters if parameter.is_budget}
    variant = algorithm.variant(None, least_budget, None)
    function(Search(example), **algorithm._arguments(variant))
