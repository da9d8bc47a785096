"""The moves of `tempering`, and a cheap guess at their effect that decides which are worth counting.

A move cuts a sequence into `head, X, middle, Y, tail` and makes it `head, Y, middle, X, tail`, perhaps with X and Y
reversed. That covers reversing a segment, shifting a block and exchanging two parts.

The guess: two parts k positions apart save setups in proportion to their affinity (the tools they share, less what
is usual for them) times decay ** k. One scan fixes a cut, block or part, and scores every place for it at once.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.chance import below, uniform
from solvers.compiled.jit import Array, inlined, routine
from solvers.compiled.lanes import peek

REVERSE, SHIFT, EXCHANGE = range(3)
PAD = 3  # the guess looks this far, so an order has this many dummies at each end

_END_PULL = 0.2
_SINGLE_SHIFTS = 0.4  # the other shifts move a block, mostly a short one


class Guide(NamedTuple):
    """Affinities between parts, and the space for a scan."""

    decay: np.float32
    affinity: Array  # with a last row and column for the dummy, which stands for the sequence's ends
    profiles: Array  # two faces' affinity to each part
    leftward: Array  # the first face's affinity by position
    rightward: Array
    gain: Array  # by place
    places: Array


def new_guide(shared: Array, decay: float) -> Guide:
    """A guide for parts that share `shared[i, j]` tools, where `shared[i, i]` is part i's size."""
    parts = len(shared)
    sizes = shared.diagonal()
    usual = (shared.sum(axis=1, dtype=np.int64) - sizes) / (parts - 1)
    overall = (shared.sum(dtype=np.int64) - sizes.sum()) / (parts * (parts - 1))
    excess = (usual - overall / 2).astype(np.float32)
    affinity = np.zeros((parts + 1, parts + 1), np.float32)
    affinity[:-1, :-1] = shared
    affinity[:-1, :-1] -= excess[:, None]
    affinity[:-1, :-1] -= excess
    # A large part does least harm at an end, where it keeps no tool from staying.
    affinity[-1, :-1] = affinity[:-1, -1] = _END_PULL * (sizes - sizes.sum() / parts)
    np.fill_diagonal(affinity, 0)
    room = parts + 2 * PAD
    leftward, rightward, gain = np.zeros((3, room), np.float32)
    return Guide(
        np.float32(decay),
        affinity,
        np.zeros((2, room), np.float32),
        leftward,
        rightward,
        gain,
        np.zeros(room, np.int32),
    )


@routine
def refresh_bonds(guide: Guide, order: Array, bonds: Array, first: int, last: int) -> None:
    """After positions first..last changed, update the affinity across each gap and that of each part in place."""
    parts = len(order) - 2 * PAD
    for gap in range(max(0, first - PAD), min(parts, last + PAD) + 1):
        bonds[0, gap] = _across(guide, order, gap, gap)
        if gap < parts:
            bonds[1, gap] = _beside(guide, order, gap + PAD, gap + PAD - 1, -1) + _beside(
                guide, order, gap + PAD, gap + PAD + 1, 1
            )


@inlined
def _beside(guide: Guide, order: Array, at: int, first: int, step: int) -> float:
    """The affinity of order[at] to the face that starts at order[first]."""
    row, decay = peek(order, at) * len(guide.affinity), guide.decay
    value: float = peek(guide.affinity, row + peek(order, first)) + decay * (
        peek(guide.affinity, row + peek(order, first + step))
        + decay * peek(guide.affinity, row + peek(order, first + 2 * step))
    )
    return value


@inlined
def _across(guide: Guide, order: Array, left: int, right: int) -> np.float32:
    """The affinity between the parts before gap `left` and those after gap `right`."""
    at, first = left + PAD - 1, right + PAD
    return _beside(guide, order, at, first, 1) + guide.decay * (
        _beside(guide, order, at - 1, first, 1) + guide.decay * _beside(guide, order, at - 2, first, 1)
    )


@inlined
def _profile(guide: Guide, face: int, order: Array, position: int, step: int, depth: int) -> None:
    """Sum the affinities of up to three parts, from `position` on, to every part."""
    affinity, size, decay, none = guide.affinity, len(guide.affinity), guide.decay, np.float32(0)
    first = peek(order, position + PAD) * size
    second = peek(order, position + PAD + step) * size
    third = peek(order, position + PAD + 2 * step) * size
    weight2, weight3 = decay if depth > 1 else none, decay * decay if depth > 2 else none
    profile = guide.profiles[face]
    for part in range(size):
        profile[part] = (
            peek(affinity, first + part)
            + weight2 * peek(affinity, second + part)
            + weight3 * peek(affinity, third + part)
        )


@inlined
def _sides(guide: Guide, left: int, right: int) -> float:
    """The first face's affinity to the parts before gap `left`, plus the second's to those after gap `right`."""
    a, b, at, to = guide.leftward, guide.rightward, left + PAD - 1, right + PAD
    value: float = (peek(a, at) + peek(b, to)) + guide.decay * (
        (peek(a, at - 1) + peek(b, to + 1)) + guide.decay * (peek(a, at - 2) + peek(b, to + 2))
    )
    return value


@inlined
def _by_position(guide: Guide, order: Array, left_face: int, right_face: int) -> None:
    room = len(guide.gain)
    for position in range(len(order)):
        part = peek(order, position)
        guide.leftward[position] = peek(guide.profiles, left_face * room + part)
        guide.rightward[position] = peek(guide.profiles, right_face * room + part)


@routine
def scan(guide: Guide, kind: int, order: Array, bonds: Array, bar: float, random: Array, moves: Array) -> int:
    """Write the moves of one random scan whose guessed gain is above `bar`, as (a, b, c, d, flip).

    X is a..b-1 and Y is c..d-1. Returns how many passed, which may be more than `moves` holds.
    """
    parts, gain, decay = len(order) - 2 * PAD, guide.gain, guide.decay
    places, size, flip = parts + 1, 1, False
    if kind == REVERSE:
        at, size, flip = below(random, parts + 1), 0, True
        _profile(guide, 0, order, at - 1, -1, PAD)
        _profile(guide, 1, order, at, 1, PAD)
        _by_position(guide, order, 0, 1)
        now = bonds[0, at]
        for gap in range(places):
            gain[gap] = _sides(guide, gap, gap) - peek(bonds, gap) - now
    elif kind == SHIFT:
        if uniform(random) > _SINGLE_SHIFTS:
            draw = uniform(random)
            size = 2 + int(draw * draw * draw * (parts - 3) * 0.8)
            flip = below(random, 2) == 1
        at = below(random, parts - size + 1)
        _profile(guide, 0, order, at, 1, size)
        _profile(guide, 1, order, at + size - 1, -1, size)
        # The parts on either side of a short block still feel each other through it.
        broken = np.float32(1) - (decay if size == 1 else decay * decay if size == 2 else np.float32(0))
        _by_position(guide, order, 0, 1)
        now = _sides(guide, at, at + size) - broken * _across(guide, order, at, at + size)
        if flip:
            _by_position(guide, order, 1, 0)
        for gap in range(places):
            gain[gap] = _sides(guide, gap, gap) - broken * peek(bonds, gap) - now
    else:
        at, places = below(random, parts), parts
        _profile(guide, 0, order, at - 1, -1, PAD)
        _profile(guide, 1, order, at + 1, 1, PAD)
        _by_position(guide, order, 0, 1)
        now = bonds[1, at]
        for other in range(places):
            hole = peek(guide.leftward, other + PAD) + peek(guide.rightward, other + PAD)
            gain[other] = hole - peek(bonds, bonds.shape[1] + other) - now
        _profile(guide, 0, order, at, 1, 1)
        _by_position(guide, order, 0, 0)
        for other in range(places):
            gain[other] += _sides(guide, other, other + 1)

    # These places change nothing, or make a move that another kind covers.
    for place in range(max(0, at - (kind != SHIFT)), min(places, at + max(size, 1) + 1)):
        gain[place] = -np.inf
    passed, least = 0, np.float32(bar)
    for place in range(places):
        guide.places[np.uint64(passed)] = place
        passed += gain[place] > least
    index = below(random, passed)
    for move in range(min(passed, len(moves))):
        place = guide.places[index]
        index = index + 1 if index + 1 < passed else 0
        low, high = min(at, place), max(at, place)
        if kind == REVERSE:
            _set(moves, move, low, high, high, high, 1)
        elif kind == EXCHANGE:
            _set(moves, move, low, low + 1, high, high + 1, 0)
        elif place > at:
            _set(moves, move, at, at + size, place, place, flip)
        else:
            _set(moves, move, place, place, at, at + size, flip)
    return passed


@inlined
def _set(moves: Array, move: int, a: int, b: int, c: int, d: int, flip: int) -> None:
    moves[move, 0], moves[move, 1], moves[move, 2], moves[move, 3], moves[move, 4] = a, b, c, d, flip


@inlined
def make_move(order: Array, move: Array) -> None:
    """Change the order in place, by reversals."""
    a, b, c, d = move[0] + PAD, move[1] + PAD, move[2] + PAD, move[3] + PAD
    _reverse(order, b, c)
    if not move[4]:
        _reverse(order, a, b)
        _reverse(order, c, d)
    _reverse(order, a, d)


@inlined
def _reverse(order: Array, start: int, end: int) -> None:
    for step in range((end - start) // 2):
        order[start + step], order[end - 1 - step] = order[end - 1 - step], order[start + step]
