"""The paper's 2-opt*."""

from solvers.algorithms.spec import BuiltIn, Parameter
from solvers.kinds import Choice

_MOVE = Parameter(
    "move",
    Choice(("exchange", "reverse")),
    default="exchange",
    summary="exchange or reverse",
    stores_default=True,
)

TWO_OPT_STAR = BuiltIn(
    name="2opt-star",
    paper="2-opt*",
    summary="Descent from a random order",
    function=f"{__name__}.run:two_opt_star",
    parameters=(_MOVE,),
)
