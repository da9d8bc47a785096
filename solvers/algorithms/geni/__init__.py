"""Generalised insertion: the paper's GENI, GENIUS, GENI* and GENIUS*."""

from solvers.algorithms.spec import BuiltIn, Parameter
from solvers.kinds import Whole

_P = Parameter(
    "p",
    Whole(1, 30),  # the moves grow as p to the fourth power
    default=6,
    summary="the size of a neighbourhood",
    stores_default=True,
)

GENI = BuiltIn(
    name="geni",
    paper="GENI",
    summary="Generalised insertion",
    function=f"{__name__}.run:geni",
    default_distance="d5",
    parameters=(_P,),
)
GENIUS = BuiltIn(
    name="genius",
    paper="GENIUS",
    summary="GENI, then unstringing and stringing",
    function=f"{__name__}.run:genius",
    default_distance="d5",
    parameters=(_P,),
)
GENI_STAR = BuiltIn(
    name="geni-star",
    paper="GENI*",
    summary="GENI, choosing moves by setups",
    function=f"{__name__}.run:geni_star",
    default_distance="d1",
    parameters=(_P,),
)
GENIUS_STAR = BuiltIn(
    name="genius-star",
    paper="GENIUS*",
    summary="GENIUS, choosing moves by setups",
    function=f"{__name__}.run:genius_star",
    default_distance="d2",
    parameters=(_P,),
)
