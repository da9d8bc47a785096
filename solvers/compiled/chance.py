"""Random numbers that are the same on every machine and in every numpy version: SplitMix64."""

import numpy as np

from solvers.compiled.jit import Array, inlined, kernel


@inlined
def draw(state: Array) -> int:
    """63 random bits. `state` is one uint64."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@inlined
def below(state: Array, bound: int) -> int:
    """A random integer in 0..bound - 1."""
    return (draw(state) >> 31) * bound >> 32


@inlined
def uniform(state: Array) -> float:
    """A random number in [0, 1)."""
    return (draw(state) >> 10) / (1 << 53)


@kernel
def shuffle(state: Array, items: Array) -> None:
    """Put the items in random order."""
    for last in range(len(items) - 1, 0, -1):
        other = below(state, last + 1)
        items[last], items[other] = items[other], items[last]
