"""Parts that cost nothing.

A part is *covered* if another needs all its tools. Straight after that one it needs no setup, so
the search leaves it out.
"""

import numpy as np

from solvers.compiled.jit import Array


def find_hosts(shared: Array) -> Array:
    """For each part, the first of the largest parts that need all its tools. That may be itself."""
    sizes = shared.diagonal()
    covers = shared == sizes[:, np.newaxis]  # [i, j]: part j needs all the tools of part i
    hosts: Array = np.where(covers, sizes, -1).argmax(axis=1)
    return hosts


def uncovered_parts(hosts: Array) -> Array:
    return np.flatnonzero(hosts == np.arange(len(hosts)))


def with_covered_parts(sequence: Array, hosts: Array) -> Array:
    """Extend a sequence of the uncovered parts: each covered part follows its host."""
    position = np.zeros(len(hosts), np.int64)
    position[sequence] = np.arange(len(sequence))
    is_covered = hosts != np.arange(len(hosts))
    return np.lexsort((is_covered, position[hosts]))  # the last key comes first
