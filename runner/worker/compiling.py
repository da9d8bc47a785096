"""Compile a worker's kernels on several cores. They come back through the cache on disk."""

import os
from collections.abc import Sequence
from contextlib import suppress

from runner.worker.strays import end_with_parent
from solvers.algorithms.spec import BuiltIn


def prepare_on_cores(algorithms: Sequence[BuiltIn], cores: int) -> None:
    from solvers.compiled.jit import is_cached  # it needs numba

    # Algorithms of one module share their kernels.
    by_module = {each.function.partition(":")[0]: each for each in algorithms}
    missing = [each for each in by_module.values() if not is_cached(each.prepare)]
    if min(cores, len(missing)) > 1:
        _compile_in_children(missing[::-1], cores)  # the later ones take longer
    for algorithm in algorithms:
        algorithm.prepare()


def _compile_in_children(algorithms: list[BuiltIn], cores: int) -> None:
    """Whatever fails here is done again by the caller, who then reports it."""
    tickets, ticket_machine = os.pipe()  # a byte for each algorithm, which only one child reads
    os.write(ticket_machine, bytes(range(len(algorithms))))
    os.close(ticket_machine)
    children = []
    with suppress(OSError):
        for _ in range(min(cores, len(algorithms))):
            children.append(_start_child(algorithms, tickets))
    os.close(tickets)
    for child in children:
        os.waitpid(child, 0)


def _start_child(algorithms: list[BuiltIn], tickets: int) -> int:
    if child := os.fork():
        return child
    try:
        end_with_parent()
        while ticket := os.read(tickets, 1):
            algorithms[ticket[0]].prepare()
    finally:
        os._exit(0)
