"""The built-in algorithms by name."""

from contextlib import suppress

from solvers.algorithms import (
    exact,
    farthest_insertion,
    geni,
    nearest_neighbour,
    tempering,
    two_opt,
)
from solvers.algorithms.spec import BUILT_IN_MARK, THREADS, BuiltIn
from solvers.errors import InputError
from solvers.model.variant import Variant

BUILT_IN = {
    algorithm.name: algorithm
    for algorithm in (
        farthest_insertion.FI1,
        farthest_insertion.FI2,
        geni.GENI,
        geni.GENIUS,
        farthest_insertion.FI_STAR,
        geni.GENI_STAR,
        geni.GENIUS_STAR,
        nearest_neighbour.NN_STAR,
        two_opt.TWO_OPT_STAR,
        tempering.TEMPERING,
        exact.EXACT,
    )
}

_PAPER_SPELLINGS = {"_": "-", "*": "-star", "2-opt": "2opt"}


def find_built_in(name: str) -> BuiltIn | None:
    """By our name or the paper's, in any letter case."""
    spelt = name.strip().lower()
    for theirs, ours in _PAPER_SPELLINGS.items():
        spelt = spelt.replace(theirs, ours)
    return BUILT_IN.get(spelt)


def built_in_of(name: str, revision: str) -> BuiltIn | None:
    """The algorithm of a variant, in any of its revisions. None if that is a user's."""
    built_in = BUILT_IN.get(name)
    is_ours = built_in and (built_in.owns_name or revision.startswith(BUILT_IN_MARK))
    return built_in if is_ours else None


def title(name: str) -> str:
    """An algorithm's name in reports."""
    built_in = BUILT_IN.get(name)
    return built_in.paper if built_in and built_in.paper else name


def threads_of(variant: Variant) -> int:
    """The cores that a job is known to use. A user's parameter of that name may mean anything."""
    if built_in_of(variant.algorithm, variant.revision):
        with suppress(InputError):  # an imported variant may hold any value
            return int(THREADS.kind.checked(THREADS.name, variant.arguments.get(THREADS.name, 1)))
    return 1
