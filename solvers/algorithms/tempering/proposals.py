"""Choosing the moves that are worth counting.

A move is counted if its guessed gain is above a *bar*. Each kind of move has its own bar, which
all replicas share. It drifts to where the `MoveFilter`'s number of moves pass a scan.
"""

from solvers.algorithms.tempering.guide import Guide
from solvers.algorithms.tempering.moves import EXCHANGE, REVERSAL, SHIFT
from solvers.algorithms.tempering.replicas import Replicas
from solvers.algorithms.tempering.scans import scan_exchanges, scan_reversals, scan_shifts
from solvers.compiled.chance import uniform
from solvers.compiled.jit import Array, inlined

# Their shares of the scans. The rest are shifts.
_REVERSAL_SHARE = 0.3
_EXCHANGE_SHARE = 0.06

# Each scan lowers the bar by leniency × u / (1.05 - u), for a uniform u. That is mostly a little
# and now and then up to 20 times the leniency, so that no move is ruled out for good.
_DROP_POLE = 1.05
_BAR_STEP = 0.01  # for each move too many or too few
_MOST_MOVES_HEEDED = 8  # or one scan with a very low bar would push it far up


@inlined
def propose(replicas: Replicas, replica: int, guide: Guide, random: Array) -> None:
    """Run scans until there is a move for each of the replica's lanes."""
    move_filter = replicas.move_filter
    padded = replicas.padded[replica]
    gap_scores = replicas.gap_scores[replica]
    part_scores = replicas.part_scores[replica]
    lane = replica * replicas.lanes_each
    end = lane + replicas.lanes_each
    while lane < end:
        kind = _kind_of_move(uniform(random))
        draw = uniform(random)
        bar = replicas.bars[kind] - move_filter.leniency * draw / (_DROP_POLE - draw)
        unfilled = replicas.moves[lane:end]
        if kind == REVERSAL:
            passed = scan_reversals(guide, padded, gap_scores, bar, random, unfilled)
        elif kind == SHIFT:
            passed = scan_shifts(guide, padded, gap_scores, bar, random, unfilled)
        else:
            passed = scan_exchanges(guide, padded, part_scores, bar, random, unfilled)
        too_many = min(passed, _MOST_MOVES_HEEDED) - move_filter.moves_per_scan
        replicas.bars[kind] += _BAR_STEP * too_many
        lane += passed


@inlined
def _kind_of_move(draw: float) -> int:
    if draw < _REVERSAL_SHARE:
        return REVERSAL
    if draw > 1 - _EXCHANGE_SHARE:
        return EXCHANGE
    return SHIFT
