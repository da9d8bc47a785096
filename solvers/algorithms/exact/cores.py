"""A bound from a *core*: some of the parts, solved exactly.

No sequence has fewer reloads than the best sequence of a core. The core starts with the largest
parts and gains, one at a time, the part that is hardest to insert into its best sequence.
"""

from collections.abc import Iterator

import numpy as np

from solvers.algorithms.exact.allowance import Allowance
from solvers.algorithms.exact.chains import MOST_PARTS
from solvers.algorithms.exact.problem import Problem
from solvers.algorithms.exact.proof import Proof
from solvers.algorithms.exact.sweep import Found, Sweep
from solvers.algorithms.search import Search
from solvers.algorithms.tempering.plain import fewest_setups
from solvers.compiled.jit import Array
from solvers.model.instance import Instance

_FIRST_PARTS = 11
_FEWEST_PARTS_TO_TEMPER = 13
_EVALUATIONS_PER_SET = 2  # of all the sets of the core's parts
_MOST_DOUBLINGS = 22
_MOST_CANDIDATES = 30  # the largest parts outside the core are tried


def grow_core(proof: Proof, allowance: Allowance) -> Iterator[int]:
    """Yields each core's optimum, in reloads."""
    problem = proof.problem
    largest_first = np.argsort(-problem.sizes, kind="stable")
    core = largest_first[:_FIRST_PARTS]
    best = _solved(problem, _as_in_proof(proof, core), allowance)
    while True:
        if len(best.sequence) == problem.parts:
            proof.offer(best)
        proof.raise_bound(best.reloads)
        yield best.reloads
        if len(best.sequence) == min(problem.parts, MOST_PARTS):
            return
        outside = largest_first[~np.isin(largest_first, best.sequence)][:_MOST_CANDIDATES]
        insertions = [_best_insertion(problem, best.sequence, part) for part in outside]
        hardest = max(insertions, key=_reloads)
        known = min(hardest, _as_in_proof(proof, hardest.sequence), key=_reloads)
        if known.reloads > best.reloads and len(known.sequence) >= _FEWEST_PARTS_TO_TEMPER:
            known = _tempered(problem, known, best.reloads, allowance)
        best = known if known.reloads == best.reloads else _solved(problem, known, allowance)


def _reloads(found: Found) -> int:
    return found.reloads


def _as_in_proof(proof: Proof, parts: Array) -> Found:
    """These parts, in the order that they have in the best sequence of all."""
    sequence = proof.sequence[np.isin(proof.sequence, parts)]
    in_order = np.arange(len(sequence))
    return Found(sequence, proof.problem.only(sequence).reloads_of(in_order))


def _best_insertion(problem: Problem, sequence: Array, part: int) -> Found:
    parts = np.append(sequence, part)
    position, inserted_at = np.meshgrid(np.arange(len(parts)), np.arange(len(parts)))
    orders = np.where(position == inserted_at, len(sequence), position - (position > inserted_at))
    reloads = problem.only(parts).reloads(orders)
    return Found(parts[orders[reloads.argmin()]], int(reloads.min()))


def _tempered(problem: Problem, known: Found, bound: int, allowance: Allowance) -> Found:
    """A search is far quicker than a sweep at finding a better sequence."""
    core = problem.only(known.sequence)
    search = Search(Instance(map(np.flatnonzero, core.matrix), core.capacity))
    search.stop = allowance.stop
    search.lower_bound = core.first_switches + bound
    order = fewest_setups(search, _EVALUATIONS_PER_SET * 2 ** min(core.parts, _MOST_DOUBLINGS))
    found = Found(known.sequence[order], core.reloads_of(order))
    return min(known, found, key=_reloads)


def _solved(problem: Problem, known: Found, allowance: Allowance) -> Found:
    """An optimal sequence of the parts of a known one."""
    if known.reloads == 0:
        return known
    better = Sweep(problem.only(known.sequence), allowance).best(known.reloads - 1)
    return known if better is None else Found(known.sequence[better.sequence], better.reloads)
