"""Parallel tempering, the strongest heuristic here."""

from solvers.algorithms.spec import THREADS, BuiltIn, Parameter
from solvers.kinds import Whole

_EVALUATIONS = Parameter(
    "evaluations",
    Whole(1, 10**15),
    default=None,
    summary="a budget in place of a time limit, for a repeatable result",
    is_budget=True,
)

TEMPERING = BuiltIn(
    name="tempering",
    summary="Parallel tempering; the best here",
    function=f"{__name__}.run:tempering",
    parameters=(_EVALUATIONS, THREADS),
    default_seconds=2.0,
    revision="2",
)
