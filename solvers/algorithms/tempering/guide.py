"""A cheap guess at how good a sequence is, from the tools that nearby parts share.

The *affinity* of two parts is the number of tools that they share, less what is usual for them.
Two neighbours *score* their affinity, and each part between them multiplies that by `decay`. A
higher score suggests fewer setups. A move changes the score only around its cuts, and that change
is its guessed *gain*.

A *side* is up to three parts in a row, read from a cut outwards. Its *pull* on a part is what they
would score with that part just across the cut. For the side a, b, c and the part x, it is

    affinity[a, x] + decay * affinity[b, x] + decay ** 2 * affinity[c, x]

`peek(array, i)` is `array[i]` for a flat index, and lets the loops here run on vectors.
"""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.tempering.moves import PAD
from solvers.compiled.jit import Array, inlined, routine
from solvers.compiled.memory import peek

LEFTWARDS, RIGHTWARDS = -1, 1
# A large part does least harm at an end of the sequence, where it keeps no tool from staying. So
# it gets this much affinity to the dummy for each tool that it has above the average.
_END_AFFINITY = 0.2


class Guide(NamedTuple):
    """The affinities, and the space for a scan."""

    decay: np.float32
    affinity: Array  # [part, part], with a last row and column for the dummy
    pulls: Array  # [side, part], for the two sides that a scan moves
    pull_before: Array  # by padded position: the pull of the side that meets the parts before a gap
    pull_after: Array  # the same, for the side that meets the parts after it
    gains: Array  # by place
    passing: Array  # the places whose gain is above the bar


def new_guide(shared: Array, decay: float) -> Guide:
    """A guide for parts that share `shared[i, j]` tools, where `shared[i, i]` is part i's size."""
    length = len(shared) + 2 * PAD
    pull_before, pull_after, gains = np.zeros((3, length), np.float32)
    return Guide(
        decay=np.float32(decay),
        affinity=_affinities(shared),
        pulls=np.zeros((2, length), np.float32),
        pull_before=pull_before,
        pull_after=pull_after,
        gains=gains,
        passing=np.zeros(length, np.int64),
    )


def _affinities(shared: Array) -> Array:
    parts = dummy = len(shared)
    sizes = shared.diagonal()
    # What is usual for a pair is the product of the two parts' means, over the mean of all pairs.
    part_means = (shared.sum(axis=1, dtype=np.int64) - sizes) / (parts - 1)
    overall_mean = (shared.sum(dtype=np.int64) - sizes.sum()) / (parts * (parts - 1))
    means = part_means.astype(np.float32)
    relative_means = (part_means / (overall_mean or 1)).astype(np.float32)

    affinity = np.zeros((parts + 1, parts + 1), np.float32)
    np.outer(-means, relative_means, out=affinity[:parts, :parts])
    affinity[:parts, :parts] += shared
    above_average = sizes - sizes.sum() / parts
    affinity[dummy, :parts] = affinity[:parts, dummy] = _END_AFFINITY * above_average
    np.fill_diagonal(affinity, 0)
    return affinity


def greedy_sequence(guide: Guide, first_part: int) -> Array:
    """Keep appending the part that adds most to the score."""
    parts = len(guide.affinity) - 1
    sequence = np.full(parts, first_part, np.int32)
    pull = np.zeros(parts, np.float32)
    ban = np.zeros(parts, np.float32)
    for position in range(1, parts):
        newest = sequence[position - 1]
        ban[newest] = -np.inf
        pull = pull * guide.decay + guide.affinity[newest, :parts]
        sequence[position] = (pull + ban).argmax()
    return sequence


@routine
def rescore(
    guide: Guide, padded: Array, gap_scores: Array, part_scores: Array, start: int, end: int
) -> None:
    """Update the scores after the positions from `start` up to `end` changed.

    A gap's score is that of its two sides with each other, which a cut there loses. A position's
    score is that of its part with the sides to its left and right, which an exchange loses.
    """
    parts = len(part_scores)
    for gap in range(max(0, start - PAD), min(parts + 1, end + PAD)):
        gap_scores[gap] = score_across(guide, padded, gap, gap)
        if gap < parts:
            from_left = _pull_on(guide, padded, gap, gap - 1, LEFTWARDS)
            from_right = _pull_on(guide, padded, gap, gap + 1, RIGHTWARDS)
            part_scores[gap] = from_left + from_right


@inlined
def score_across(guide: Guide, padded: Array, left_gap: int, right_gap: int) -> np.float32:
    """The score of the side before `left_gap` if it met the side after `right_gap`."""
    first = _pull_on(guide, padded, left_gap - 1, right_gap, RIGHTWARDS)
    second = _pull_on(guide, padded, left_gap - 2, right_gap, RIGHTWARDS)
    third = _pull_on(guide, padded, left_gap - 3, right_gap, RIGHTWARDS)
    return first + guide.decay * (second + guide.decay * third)


@inlined
def _pull_on(guide: Guide, padded: Array, position: int, start: int, step: int) -> np.float32:
    """The pull on the part at `position` of the side that runs from `start` by `step`."""
    row = peek(padded, position + PAD) * len(guide.affinity)
    first: np.float32 = peek(guide.affinity, row + peek(padded, start + PAD))
    second: np.float32 = peek(guide.affinity, row + peek(padded, start + PAD + step))
    third: np.float32 = peek(guide.affinity, row + peek(padded, start + PAD + 2 * step))
    return first + guide.decay * (second + guide.decay * third)


@inlined
def set_side(guide: Guide, side: int, padded: Array, start: int, step: int, size: int) -> None:
    """A side runs from `start` by `step`, at most `size` long. Find its pull on every part."""
    affinity, decay = guide.affinity, guide.decay
    columns = len(affinity)
    first_row = peek(padded, start + PAD) * columns
    second_row = peek(padded, start + PAD + step) * columns
    third_row = peek(padded, start + PAD + 2 * step) * columns
    second_weight = decay if size > 1 else np.float32(0)
    third_weight = decay * decay if size > 2 else np.float32(0)
    pull = guide.pulls[side]
    for part in range(columns):
        pull[part] = (
            peek(affinity, first_row + part)
            + second_weight * peek(affinity, second_row + part)
            + third_weight * peek(affinity, third_row + part)
        )


@inlined
def aim_sides(guide: Guide, padded: Array, meets_before: int, meets_after: int) -> None:
    """Say which side is to meet the parts before a gap, and which those after it."""
    columns = guide.pulls.shape[1]
    for index in range(len(padded)):
        part = peek(padded, index)
        guide.pull_before[index] = peek(guide.pulls, meets_before * columns + part)
        guide.pull_after[index] = peek(guide.pulls, meets_after * columns + part)


@inlined
def score_of_sides(guide: Guide, left_gap: int, right_gap: int) -> np.float32:
    """What the aimed sides score with the parts before `left_gap` and those after `right_gap`."""
    left = left_gap - 1 + PAD
    right = right_gap + PAD
    first: np.float32 = peek(guide.pull_before, left) + peek(guide.pull_after, right)
    second: np.float32 = peek(guide.pull_before, left - 1) + peek(guide.pull_after, right + 1)
    third: np.float32 = peek(guide.pull_before, left - 2) + peek(guide.pull_after, right + 2)
    return first + guide.decay * (second + guide.decay * third)
