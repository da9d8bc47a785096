"""An exact search, which proves an optimum or gives a lower bound. docs/exact.md describes it.

run        the order of work
turns      two methods take turns to raise the bound of a `proof`, within an `allowance`
cores      a bound from the parts that are hardest to place
targets    a bound that rises by one at each sweep, guided by walks
sweep      one exhaustive search: `layers` to the middle, and then their `join`
rivals     drops the states that others dominate
chains     what can be in the magazine after some parts
graph      joins the `contexts` of the last few parts
walks      through it give a bound, at good `prices`, and `estimates` for a sweep
"""

from dataclasses import replace

from solvers.algorithms.spec import BUILT_IN_MARK, BuiltIn, Parameter
from solvers.algorithms.tempering import TEMPERING
from solvers.kinds import Whole
from solvers.model.instance import Instance
from solvers.model.shop import is_plain
from solvers.model.variant import Algorithm, Variant

_MEMORY = Parameter(
    "memory",
    Whole(1, 10**7),
    default=None,
    summary="megabytes for the search; by default half of what the job or the machine has",
)

EXACT = BuiltIn(
    name="exact",
    summary="A proven optimum, or else a lower bound",
    function=f"{__name__}.run:exact",
    warm_up=f"{__name__}.run:warm_up",
    parameters=(_MEMORY,),
    default_seconds=60.0,
    revision=f"{BUILT_IN_MARK}1",
)

BOUND_SHARE = 0.1  # of the time that `solve` gives to `tempering`

_TEMPERING_WITH_BOUND = replace(
    TEMPERING, function=f"{__name__}.run:tempering_with_bound", warm_up=EXACT.warm_up
)
_MOST_PARTS_COUNTED = 10  # `tempering` proves so few by itself
_MOST_PARTS_PROVED_AT_ONCE = 20
_MOST_PARTS_FOR_BOUND = 200  # a bound from the largest parts then says little
_LEAST_SECONDS_FOR_BOUND = 0.05


def with_bound(algorithm: Algorithm, variant: Variant, instance: Instance) -> Algorithm:
    """What `solve` runs for the algorithm. An experiment's jobs spend no time on a bound."""
    is_timed_tempering = algorithm is TEMPERING and "evaluations" not in variant.arguments
    if not (is_timed_tempering and variant.time_limit and is_plain(instance)):
        return algorithm
    has_time = BOUND_SHARE * variant.time_limit >= _LEAST_SECONDS_FOR_BOUND
    most_parts = _MOST_PARTS_FOR_BOUND if has_time else _MOST_PARTS_PROVED_AT_ONCE
    return (
        _TEMPERING_WITH_BOUND if _MOST_PARTS_COUNTED < instance.parts <= most_parts else algorithm
    )
