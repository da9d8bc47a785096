"""`tempering` finds a sequence, and then the bound is raised until it meets that."""

import numpy as np

from solvers.algorithms.exact import BOUND_SHARE
from solvers.algorithms.exact.allowance import Allowance, allowed_bytes
from solvers.algorithms.exact.graph import Graph
from solvers.algorithms.exact.problem import Problem
from solvers.algorithms.exact.proof import Proof
from solvers.algorithms.exact.sweep import Sweep
from solvers.algorithms.exact.turns import take_turns
from solvers.algorithms.exact.walks import cheapest_edges, walk_costs
from solvers.algorithms.search import Search
from solvers.algorithms.tempering.covered import find_hosts, uncovered_parts, with_covered_parts
from solvers.algorithms.tempering.plain import NO_BUDGET, fewest_setups_given, shared_tools
from solvers.algorithms.tempering.run import tempering
from solvers.algorithms.threads import Method, best_of_threads
from solvers.compiled.jit import Array
from solvers.model.shop import is_plain

# The work of a proof doubles with each part, and so does the search for its sequence.
_FEWEST_EVALUATIONS = 2_000
_SETS_PER_EVALUATION = 16  # of all the sets of parts
_MOST_DOUBLINGS = 60
_MOST_PARTS_IN_REACH = 32  # with more, a proof is rare, so the sequence gets more of the time
_SEQUENCE_SHARE_IN_REACH = 0.1
_SEQUENCE_SHARE_BEYOND = 0.5
_SEQUENCE_SHARE_FOR_BOUND = 0.01


def exact(search: Search, memory: int | None = None) -> Array:
    """`memory` is in megabytes."""
    if not is_plain(search.instance):
        return tempering(search)
    shared = shared_tools(search)
    if search.stopped:  # they may be incomplete
        return np.arange(search.instance.parts)
    hosts = find_hosts(shared)
    is_in_reach = len(uncovered_parts(hosts)) <= _MOST_PARTS_IN_REACH
    share = _SEQUENCE_SHARE_IN_REACH if is_in_reach else _SEQUENCE_SHARE_BEYOND
    return _proved(search, hosts, _first_sequence(search, shared, hosts, share), memory)


def tempering_with_bound(search: Search, evaluations: None = None, threads: int = 1) -> Array:
    """One thread tries for a proof first, for a small share of the time. The instance is plain."""
    methods: list[Method] = [_bound_then_search, *[tempering] * (threads - 1)]
    return best_of_threads(search, methods, is_repeatable=False)


def _bound_then_search(search: Search) -> Array:
    shared = shared_tools(search)
    if search.stopped:  # they may be incomplete
        return np.arange(search.instance.parts)
    hosts = find_hosts(shared)
    first = _first_sequence(search, shared, hosts, _SEQUENCE_SHARE_FOR_BOUND)
    with search.for_at_most(_seconds(search, BOUND_SHARE - _SEQUENCE_SHARE_FOR_BOUND)):
        first = _proved(search, hosts, first, memory=None)
    if search.optimal or search.stopped:
        return first
    second = fewest_setups_given(search, shared, hosts, NO_BUDGET)
    return min(first, second, key=Problem(search.matrix, search.instance.capacity).reloads_of)


def warm_up(search: Search) -> None:
    """Reach every kernel."""
    tempering(search, evaluations=1)
    if is_plain(search.instance):
        problem = Problem(search.matrix, search.instance.capacity)
        Sweep(problem, Allowance(allowed_bytes(1), search.stop)).best(most_reloads=0)
        graph = Graph(problem, search.stop)
        costs = walk_costs(graph, problem.sizes, search.stop)
        cheapest_edges(graph, problem.sizes, costs, 1, search.stop)


def _seconds(search: Search, share: float) -> float:
    assert search.time_limit is not None
    return share * search.time_limit


def _first_sequence(search: Search, shared: Array, hosts: Array, share: float) -> Array:
    doublings = min(len(uncovered_parts(hosts)), _MOST_DOUBLINGS)
    budget = _FEWEST_EVALUATIONS + 2**doublings // _SETS_PER_EVALUATION
    with search.for_at_most(_seconds(search, share)):
        return fewest_setups_given(search, shared, hosts, budget)


def _proved(search: Search, hosts: Array, sequence: Array, memory: int | None) -> Array:
    """That sequence or a better one. The search gets the bound."""
    if search.optimal or search.stopped:
        return sequence
    uncovered = sequence[hosts[sequence] == sequence]
    problem = Problem(search.matrix[uncovered], search.instance.capacity)
    proof = Proof(problem, np.arange(problem.parts))
    take_turns(proof, Allowance(allowed_bytes(memory), search.stop))
    search.record(problem.tools + proof.reloads)
    search.lower_bound = problem.first_switches + proof.bound
    search.optimal = proof.is_complete
    return with_covered_parts(uncovered[proof.sequence], hosts)
