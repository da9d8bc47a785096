"""The state of the search: the replicas, the moves under trial, and the best sequence so far."""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.tempering.moves import MOVE_KINDS, PAD, Move
from solvers.algorithms.tempering.settings import MoveFilter, Settings
from solvers.compiled.jit import Array
from solvers.compiled.lanes import LANES
from solvers.evaluation.counter import Counter, new_layout


class Replicas(NamedTuple):
    move_filter: MoveFilter
    horizon: int
    lanes_each: int  # replica r has the lanes from r * lanes_each on
    ladder: Array  # the replicas' numbers, from cold to hot
    bars: Array  # by kind of move: the guessed gain above which a move is counted
    # By replica.
    padded: Array  # its sequence, with PAD dummies at each end
    layouts: Array  # the sequence laid out for the counter
    gap_scores: Array  # see `guide.rescore`
    part_scores: Array
    setups: Array  # with a horizon, as of the last recount
    heats: Array  # the chance of accepting one more setup
    # By lane.
    moves: Array
    lengths: Array  # with a horizon, the positions written to the lane
    # The best so far.
    best_order: Array
    best_setups: Array  # one item, so that a kernel can change it


def new_replicas(
    counter: Counter, settings: Settings, start: Array, setups: int, heats: Array
) -> Replicas:
    """A replica for each of the heats. All hold the sequence `start`, which has these setups."""
    parts = len(start)
    replicas = len(heats)
    lanes = LANES // 2 if settings.horizon else LANES  # with a horizon, a move takes two
    padded = np.pad(start, PAD, constant_values=parts).astype(np.int32)
    return Replicas(
        move_filter=settings.regime.move_filter,
        horizon=settings.horizon,
        lanes_each=lanes // replicas,
        ladder=np.arange(replicas),
        bars=np.zeros(MOVE_KINDS),
        padded=np.tile(padded, (replicas, 1)),
        layouts=np.tile(new_layout(counter, parts), (replicas, 1)),
        gap_scores=np.zeros((replicas, parts + 1), np.float32),
        part_scores=np.zeros((replicas, parts), np.float32),
        setups=np.full(replicas, setups, np.int64),
        heats=heats,
        moves=np.zeros((lanes, len(Move._fields)), np.int64),
        lengths=np.zeros(lanes, np.int64),
        best_order=start.astype(np.int32),
        best_setups=np.array([setups], np.int64),
    )
