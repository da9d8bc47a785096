"""How the search is fitted to an instance. The numbers were tuned on generated instances.

A temperature T is held as a *heat*, exp(-1 / T): the chance of accepting one more setup. That
needs no `exp`, whose last bit differs between CPUs.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import Array


class MoveFilter(NamedTuple):
    """How strictly the guessed gain decides which moves are counted. See `proposals`."""

    moves_per_scan: float  # how many should pass, on average
    leniency: float  # the scale of the random amount by which a scan lowers the bar


class Regime(NamedTuple):
    most_parts: float
    ladder: tuple[float, ...]  # each replica's heat, from cold to hot, as a share of the top heat
    move_filter: MoveFilter
    reheats: bool = False


# The longer the sequence, the more a count costs. So it gets fewer replicas and a stricter filter.
_REGIMES = (
    Regime(
        most_parts=45,
        ladder=(0.05, 0.14, 0.22, 0.31, 0.39, 0.48, 0.57, 0.65),
        move_filter=MoveFilter(moves_per_scan=3.5, leniency=0.5),
        reheats=True,  # a short sequence settles early
    ),
    Regime(
        most_parts=120,
        ladder=(0.12, 0.28, 0.5, 0.78),
        move_filter=MoveFilter(moves_per_scan=3.5, leniency=0.4),
    ),
    Regime(
        most_parts=300,
        ladder=(0.25, 0.75),
        move_filter=MoveFilter(moves_per_scan=2.5, leniency=0.3),
    ),
    Regime(
        most_parts=math.inf,
        ladder=(0.25,),
        move_filter=MoveFilter(moves_per_scan=1.5, leniency=0.2),
    ),
)

# The *reach* is how many parts of average size fill the magazine. The larger it is, the longer a
# tool stays loaded, and the further along the sequence a part has an effect.
_BASE_DECAY = 0.36
_DECAY_PER_REACH = 0.1
_MOST_DECAY = 0.7
_HORIZON_PER_REACH = 8
# A move has up to four cuts, each counted with a horizon on both sides and in two lanes. That
# saves time only in a sequence that is many horizons long.
_FEWEST_HORIZONS = 12

# The top heat is the least of three limits. With few switches, or with pairs of parts that all
# share about as many tools, moves differ little and less heat is enough.
_MOST_HEAT = 0.2
_HEAT_PER_SWITCH_PER_PART = 0.04
_HEAT_PER_VARIANCE = 0.2
_VARIANCE_FLOOR = 400  # over the parts squared: a short sequence stays warm whatever its variance

# In each cycle of reheating, the heats fall evenly from 2 to 0.3 times their own values.
_REHEAT_START = 2
_REHEAT_FALL = 1.7
_CYCLE_PER_CUBED_GAPS = 4  # a cycle's evaluations, over (parts + 1) ** 3


class Settings(NamedTuple):
    regime: Regime
    decay: float  # see `guide`
    horizon: int  # see `counting`; 0 if moves are counted whole


def choose_settings(sizes: Array, capacity: int) -> Settings:
    """The settings for parts that need so many tools each."""
    parts = len(sizes)
    reach = capacity * parts / int(sizes.sum())
    decay = min(_MOST_DECAY, _BASE_DECAY + _DECAY_PER_REACH * reach)
    horizon = int(_HORIZON_PER_REACH * reach)
    if parts >= _FEWEST_HORIZONS * horizon:
        return Settings(_REGIMES[-1], decay, horizon)  # one replica, however few the parts
    regime = next(regime for regime in _REGIMES if parts <= regime.most_parts)
    return Settings(regime, decay, horizon=0)


def top_heat(shared: Array, switches: int) -> float:
    """The heat that the ladder is scaled to. `switches` are those of the first sequence."""
    parts = len(shared)
    by_switches = _HEAT_PER_SWITCH_PER_PART * max(switches, 1) / parts
    variance = max(_variance_between_pairs(shared), _VARIANCE_FLOOR / (parts * parts))
    return min(_MOST_HEAT, by_switches, _HEAT_PER_VARIANCE * variance)


def _variance_between_pairs(shared: Array) -> float:
    """Of the number of tools that two different parts share."""
    sizes = shared.diagonal().astype(np.int64)
    pairs = len(sizes) * (len(sizes) - 1)
    total = int(shared.sum(dtype=np.int64) - sizes.sum())
    total_of_squares = int(np.einsum("ij,ij", shared, shared, dtype=np.int64) - sizes @ sizes)
    mean = total / pairs
    return total_of_squares / pairs - mean * mean


def reheating(evaluations: int, parts: int) -> float:
    """The factor on every heat at this point of the search."""
    cycle = _CYCLE_PER_CUBED_GAPS * (parts + 1) ** 3
    return _REHEAT_START - _REHEAT_FALL * (evaluations % cycle) / cycle
