"""A scan for each kind of move. `guide` defines the terms: side, pull, score and gain.

A scan fixes one end of a move at random, and guesses the gain of every *place* for the other end.
It saves the moves whose gain is above `bar`, and returns how many there are. If that is more than
`moves` holds, it saves as many as fit, from a random one on.
"""

import numpy as np

from solvers.algorithms.tempering.guide import (
    LEFTWARDS,
    RIGHTWARDS,
    Guide,
    aim_sides,
    score_across,
    score_of_sides,
    set_side,
)
from solvers.algorithms.tempering.moves import PAD, Move, save_move
from solvers.compiled.chance import below, uniform
from solvers.compiled.jit import Array, inlined, routine
from solvers.compiled.memory import peek

_LEFT, _RIGHT = 0, 1  # the guide's two sides
_SINGLE_PART_SHIFTS = 0.5  # their share of the shifts; the others move a block
_SHORTEST_BLOCK = 2
_LONGEST_BLOCK_SHARE = 0.8  # roughly, of the sequence


@routine
def scan_reversals(
    guide: Guide, padded: Array, gap_scores: Array, bar: float, random: Array, moves: Array
) -> int:
    """Reverse the segment between a random gap and each other gap."""
    gaps = len(gap_scores)
    cut = below(random, gaps)
    # After a reversal the two gaps' left sides meet each other, and so do their right sides.
    set_side(guide, _LEFT, padded, cut - 1, LEFTWARDS, PAD)
    set_side(guide, _RIGHT, padded, cut, RIGHTWARDS, PAD)
    aim_sides(guide, padded, meets_before=_LEFT, meets_after=_RIGHT)
    lost_at_cut = gap_scores[cut]
    for gap in range(gaps):
        guide.gains[gap] = score_of_sides(guide, gap, gap) - peek(gap_scores, gap) - lost_at_cut

    # Reversing one part or none changes nothing.
    passed = _sift(guide, gaps, bar, skip_from=cut - 1, skip_to=cut + 1)
    first = below(random, passed)
    for row in range(min(passed, len(moves))):
        gap = _passing_place(guide, first + row, passed)
        start, end = min(cut, gap), max(cut, gap)
        save_move(moves, row, Move(start, end, end, end, flipped=True))
    return passed


@routine
def scan_shifts(
    guide: Guide, padded: Array, gap_scores: Array, bar: float, random: Array, moves: Array
) -> int:
    """Shift a random part or block to each gap."""
    gaps = len(gap_scores)
    size, flipped = _random_block(gaps - 1, random)
    start = below(random, gaps - size)
    end = start + size
    # The sides that move are the block's two ends, each read inwards.
    set_side(guide, _LEFT, padded, start, RIGHTWARDS, size)
    set_side(guide, _RIGHT, padded, end - 1, LEFTWARDS, size)
    aim_sides(guide, padded, meets_before=_LEFT, meets_after=_RIGHT)
    share_lost = _share_lost_across(size, guide.decay)
    regained = share_lost * score_across(guide, padded, start, end)  # its neighbours close up
    lost_by_leaving = score_of_sides(guide, start, end) - regained
    if flipped:
        aim_sides(guide, padded, meets_before=_RIGHT, meets_after=_LEFT)
    for gap in range(gaps):
        won_by_entering = score_of_sides(guide, gap, gap) - share_lost * peek(gap_scores, gap)
        guide.gains[gap] = won_by_entering - lost_by_leaving

    # The block's own gaps are no places for it.
    passed = _sift(guide, gaps, bar, skip_from=start, skip_to=end)
    first = below(random, passed)
    for row in range(min(passed, len(moves))):
        gap = _passing_place(guide, first + row, passed)
        if gap > start:
            save_move(moves, row, Move(start, end, gap, gap, flipped))
        else:
            save_move(moves, row, Move(gap, gap, start, end, flipped))
    return passed


@inlined
def _random_block(parts: int, random: Array) -> tuple[int, bool]:
    """Its size, and whether it is flipped."""
    if uniform(random) <= _SINGLE_PART_SHIFTS:
        return 1, False
    draw = uniform(random)
    most_extra = parts - 1 - _SHORTEST_BLOCK
    extra = int(draw * draw * draw * most_extra * _LONGEST_BLOCK_SHARE)  # cubed, so mostly short
    return _SHORTEST_BLOCK + extra, below(random, 2) == 1


@inlined
def _share_lost_across(size: int, decay: np.float32) -> np.float32:
    """The share of their score that two sides lose when a block of this size comes between them."""
    whole = np.float32(1)
    if size == 1:
        return whole - decay
    if size == 2:
        return whole - decay * decay
    return whole


@routine
def scan_exchanges(
    guide: Guide, padded: Array, part_scores: Array, bar: float, random: Array, moves: Array
) -> int:
    """Exchange the part at a random position with each other part."""
    parts = len(part_scores)
    chosen = below(random, parts)
    # The other part comes between the sides of the chosen position.
    set_side(guide, _LEFT, padded, chosen - 1, LEFTWARDS, PAD)
    set_side(guide, _RIGHT, padded, chosen + 1, RIGHTWARDS, PAD)
    aim_sides(guide, padded, meets_before=_LEFT, meets_after=_RIGHT)
    lost_by_chosen = part_scores[chosen]
    for other in range(parts):
        won_by_other = peek(guide.pull_before, other + PAD) + peek(guide.pull_after, other + PAD)
        guide.gains[other] = won_by_other - peek(part_scores, other) - lost_by_chosen
    # The chosen part, as a side of its own, meets the parts on both sides of the other position.
    set_side(guide, _LEFT, padded, chosen, RIGHTWARDS, 1)
    aim_sides(guide, padded, meets_before=_LEFT, meets_after=_LEFT)
    for other in range(parts):
        guide.gains[other] += score_of_sides(guide, other, other + 1)

    # An exchange of neighbours is left to the other kinds of move.
    passed = _sift(guide, parts, bar, skip_from=chosen - 1, skip_to=chosen + 1)
    first = below(random, passed)
    for row in range(min(passed, len(moves))):
        other = _passing_place(guide, first + row, passed)
        left, right = min(chosen, other), max(chosen, other)
        save_move(moves, row, Move(left, left + 1, right, right + 1, flipped=False))
    return passed


@inlined
def _sift(guide: Guide, places: int, bar: float, skip_from: int, skip_to: int) -> int:
    """List the places whose gain is above the bar, but for those skipped. Returns how many."""
    for place in range(max(0, skip_from), min(places, skip_to + 1)):
        guide.gains[place] = -np.inf
    least = np.float32(bar)
    passed = 0
    for place in range(places):
        # Every place is written, and stays only if it passes: a branch would often be mispredicted.
        # An unsigned index spares numba's test for a negative one.
        guide.passing[np.uint64(passed)] = place
        passed += guide.gains[place] > least
    return passed


@inlined
def _passing_place(guide: Guide, index: int, passed: int) -> int:
    """The list of places is read as a circle."""
    place: int = peek(guide.passing, index if index < passed else index - passed)
    return place
