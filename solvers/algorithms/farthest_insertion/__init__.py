"""Farthest insertion: the paper's FI1, FI2 and FI*."""

from solvers.algorithms.spec import BuiltIn

FI1 = BuiltIn(
    name="fi1",
    paper="FI1",
    summary="Farthest insertion; the shortest path",
    function=f"{__name__}.run:fi1",
    default_distance="d2",
)
FI2 = BuiltIn(
    name="fi2",
    paper="FI2",
    summary="Farthest insertion; the path with fewest setups",
    function=f"{__name__}.run:fi2",
    default_distance="d5",
)
FI_STAR = BuiltIn(
    name="fi-star",
    paper="FI*",
    summary="Farthest insertion, placing by setups",
    function=f"{__name__}.run:fi_star",
    default_distance="d4",
)
