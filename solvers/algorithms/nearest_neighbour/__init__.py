"""Nearest neighbour: the paper's NN*."""

from solvers.algorithms.spec import BuiltIn

NN_STAR = BuiltIn(
    name="nn-star",
    paper="NN*",
    summary="Append the part that gives fewest setups",
    function=f"{__name__}.run:nn_star",
)
