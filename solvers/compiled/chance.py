"""Random numbers that are the same on every machine and in every numpy version.

The generator is SplitMix64. Its `state` is an array of one uint64.
"""

import numpy as np

from solvers.compiled.jit import Array, inlined, kernel

# SplitMix64's own constants, as are the three shifts in `draw`.
_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)

_DRAWN_BITS = 63  # one bit is dropped, so that a draw is a signed integer that is never negative
_SCALED_BITS = 32  # few enough that their product with a bound does not overflow
_FLOAT_BITS = 53  # as many as a float holds exactly


@inlined
def draw(state: Array) -> int:
    """A random integer of `_DRAWN_BITS` bits."""
    state[0] += _INCREMENT
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MULTIPLIER
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MULTIPLIER
    bits = bits ^ (bits >> np.uint64(31))
    return np.int64(bits >> np.uint64(1))  # type: ignore[return-value]


@inlined
def below(state: Array, bound: int) -> int:
    """A random integer from 0 to bound - 1."""
    bits = draw(state) >> (_DRAWN_BITS - _SCALED_BITS)
    return (bits * bound) >> _SCALED_BITS


@inlined
def uniform(state: Array) -> float:
    """A random number in [0, 1)."""
    bits = draw(state) >> (_DRAWN_BITS - _FLOAT_BITS)
    return bits / (1 << _FLOAT_BITS)


@kernel
def shuffle(state: Array, items: Array) -> None:
    """Put the items in random order."""
    for last in range(len(items) - 1, 0, -1):
        other = below(state, last + 1)
        items[last], items[other] = items[other], items[last]
