"""The Markov chains of `tempering`: replicas that fill the counter's lanes with moves, then accept some."""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.tempering.moves import (
    EXCHANGE,
    PAD,
    REVERSE,
    SHIFT,
    Guide,
    make_move,
    refresh_bonds,
    scan,
)
from solvers.compiled.chance import uniform
from solvers.compiled.jit import Array, inlined, kernel, routine
from solvers.compiled.lanes import LANES, is_set
from solvers.evaluation.counter import (
    Counter,
    count,
    lay_out,
    layout_size,
    write_part,
    write_segment,
    write_sequence,
)

NO_MOVE = -1

_REVERSALS, _EXCHANGES = 0.3, 0.06  # their shares of the scans; the rest are shifts


class Choosiness(NamedTuple):
    """How far the guide's guess decides which moves are counted."""

    passes: float  # moves of one scan, on average
    spread: float  # how far the bar drops at random


class Replicas(NamedTuple):
    """Sequences under change, each with its own temperature."""

    choosiness: Choosiness
    horizon: int  # if not 0, a move is judged on this many positions either side of its cuts
    orders: Array  # padded with dummies
    layouts: Array
    bonds: Array
    setups: Array
    odds: Array  # exp(-1 / temperature): the chance of accepting one more setup
    ladder: Array  # the replicas from cold to hot
    bars: Array  # by kind of move: the guessed gain above which a move is counted
    moves: Array  # by lane
    best: Array  # the best sequence so far, then its setups


def new_replicas(
    counter: Counter, start: Array, setups: int, odds: Array, choosiness: Choosiness, horizon: int
) -> Replicas:
    """Replicas that all hold the sequence `start`."""
    parts, replicas = len(start), len(odds)
    return Replicas(
        choosiness=choosiness,
        horizon=horizon,
        orders=np.tile(np.pad(start, PAD, constant_values=parts).astype(np.int32), (replicas, 1)),
        layouts=np.zeros((replicas, layout_size(counter, parts)), np.uint8),
        bonds=np.zeros((replicas, 2, parts + 1), np.float32),
        setups=np.full(replicas, setups, np.int64),
        odds=odds,
        ladder=np.arange(replicas),
        bars=np.zeros(3),
        moves=np.zeros((LANES, 5), np.int32),
        best=np.append(start, setups).astype(np.int32),
    )


@kernel
def advance(replicas: Replicas, guide: Guide, counter: Counter, batches: int, random: Array, stop: Array) -> None:
    """Run every chain for `batches` counts of the lanes, or until there is a new best."""
    parts, fewest = len(replicas.best) - 1, replicas.best[-1]
    for replica in range(len(replicas.orders)):
        _refresh(replicas, replica, guide, counter, 0, parts - 1)
    share = (LANES // 2 if replicas.horizon else LANES) // len(replicas.orders)
    for _ in range(batches):
        if is_set(stop) or replicas.best[-1] < fewest:
            break
        _trade_temperatures(replicas, counter.evaluations[0] // LANES, random)
        for replica in range(len(replicas.orders)):
            _propose(replicas, replica, guide, replica * share, share, random)
        if replicas.horizon:
            _count_near_cuts(replicas, counter, share)
        else:
            _count_whole(replicas, counter, share)
        for replica in range(len(replicas.orders)):
            lane = _choose(replicas, replica, counter, share, random)
            if lane != NO_MOVE:
                move = replicas.moves[lane]
                make_move(replicas.orders[replica], move)
                _refresh(replicas, replica, guide, counter, move[0], move[3] - 1)
                if not replicas.horizon:
                    _record(replicas, replica, counter.setups[lane])
    if replicas.horizon and batches > 0:
        for replica in range(len(replicas.orders)):
            write_sequence(counter, replica, replicas.orders[replica, PAD:-PAD])
        count(counter, parts, len(replicas.orders))
        for replica in range(len(replicas.orders)):
            _record(replicas, replica, counter.setups[replica])


@inlined
def _trade_temperatures(replicas: Replicas, batch: int, random: Array) -> None:
    """Offer one pair of neighbours on the ladder the trade, a different pair at each batch."""
    ladder, odds = replicas.ladder, replicas.odds
    if len(ladder) > 1:
        rank = batch % (len(ladder) - 1)
        cold, hot = ladder[rank], ladder[rank + 1]
        if _accepts(odds[cold] / odds[hot], replicas.setups[hot] - replicas.setups[cold], random):
            odds[cold], odds[hot] = odds[hot], odds[cold]
            ladder[rank], ladder[rank + 1] = hot, cold


@inlined
def _accepts(odds: float, rise: int, random: Array) -> bool:
    """Metropolis's test: true with the chance odds ** rise."""
    chance, draw = 1.0, uniform(random)
    for _ in range(rise):
        chance *= odds
        if chance <= draw:
            return False
    return True


@routine
def _refresh(replicas: Replicas, replica: int, guide: Guide, counter: Counter, first: int, last: int) -> None:
    order = replicas.orders[replica]
    lay_out(counter, replicas.layouts[replica], order[PAD:], len(order) - 2 * PAD, first, last)
    refresh_bonds(guide, order, replicas.bonds[replica], first, last)


@inlined
def _record(replicas: Replicas, replica: int, setups: int) -> None:
    replicas.setups[replica] = setups
    if setups < replicas.best[-1]:
        for position in range(len(replicas.best) - 1):
            replicas.best[position] = replicas.orders[replica, position + PAD]
        replicas.best[-1] = setups


@inlined
def _propose(replicas: Replicas, replica: int, guide: Guide, lane: int, lanes: int, random: Array) -> None:
    """Fill the replica's lanes with moves. Each kind's bar drifts to where the wanted number pass a scan."""
    end = lane + lanes
    while lane < end:
        draw = uniform(random)
        kind = REVERSE if draw < _REVERSALS else EXCHANGE if draw > 1 - _EXCHANGES else SHIFT
        # Now and then the bar is far lower, so that no move is ruled out for good.
        draw = uniform(random)
        bar = replicas.bars[kind] - replicas.choosiness.spread * draw / (1.05 - draw)
        passed = scan(
            guide, kind, replicas.orders[replica], replicas.bonds[replica], bar, random, replicas.moves[lane:end]
        )
        replicas.bars[kind] += 0.01 * (min(passed, 8) - replicas.choosiness.passes)
        lane += passed


@inlined
def _count_whole(replicas: Replicas, counter: Counter, share: int) -> None:
    parts = len(replicas.best) - 1
    for replica in range(len(replicas.orders)):
        layout = replicas.layouts[replica]
        for lane in range(replica * share, (replica + 1) * share):
            a, b, c, d, flip = _unpack(replicas.moves[lane])
            at = write_segment(counter, lane, 0, layout, parts, 0, a, False)
            at = write_segment(counter, lane, at, layout, parts, c, d - c, flip)
            at = write_segment(counter, lane, at, layout, parts, b, c - b, False)
            at = write_segment(counter, lane, at, layout, parts, a, b - a, flip)
            write_segment(counter, lane, at, layout, parts, d, parts - d, False)
    count(counter, parts, share * len(replicas.orders))


@inlined
def _unpack(move: Array) -> tuple[int, int, int, int, bool]:
    return move[0], move[1], move[2], move[3], move[4] != 0


@inlined
def _count_near_cuts(replicas: Replicas, counter: Counter, share: int) -> None:
    """Count each move's surroundings with and without it, and leave an estimate of the whole in its lane."""
    parts, horizon, lanes = len(replicas.best) - 1, replicas.horizon, share * len(replicas.orders)
    longest = 0
    for lane in range(lanes):
        layout = replicas.layouts[lane // share]
        a, b, c, d, flip = _unpack(replicas.moves[lane])
        for moved in (True, False):
            row = lane if moved else lane + lanes
            at = _write_ends(counter, row, 0, layout, parts, max(0, a - horizon), a, False, horizon)
            at = _write_ends(
                counter, row, at, layout, parts, c if moved else a, d if moved else b, moved and flip, horizon
            )
            at = _write_ends(counter, row, at, layout, parts, b, c, False, horizon)
            at = _write_ends(
                counter, row, at, layout, parts, a if moved else c, b if moved else d, moved and flip, horizon
            )
            counter.setups[row] = _write_ends(
                counter, row, at, layout, parts, d, min(parts, d + horizon), False, horizon
            )
        longest = max(longest, counter.setups[lane])
    for row in range(2 * lanes):
        for at in range(counter.setups[row], longest):
            write_part(counter, row, at, parts)  # parts that need no tool bring the lanes to one length
    count(counter, longest, lanes)
    for lane in range(lanes):
        counter.setups[lane] += replicas.setups[lane // share] - counter.setups[lane + lanes]


@routine
def _write_ends(
    counter: Counter, lane: int, at: int, layout: Array, parts: int, start: int, end: int, backwards: bool, horizon: int
) -> int:
    """Write a segment without the positions that are further than `horizon` from both its ends."""
    if end - start <= 2 * horizon:
        return write_segment(counter, lane, at, layout, parts, start, end - start, backwards)
    at = write_segment(counter, lane, at, layout, parts, end - horizon if backwards else start, horizon, backwards)
    return write_segment(counter, lane, at, layout, parts, start if backwards else end - horizon, horizon, backwards)


@inlined
def _choose(replicas: Replicas, replica: int, counter: Counter, share: int, random: Array) -> int:
    """The best of the replica's lanes that pass Metropolis's test."""
    chosen, fewest = NO_MOVE, 1 << 62
    for lane in range(replica * share, (replica + 1) * share):
        setups = counter.setups[lane]
        if setups < fewest and _accepts(replicas.odds[replica], setups - replicas.setups[replica], random):
            chosen, fewest = lane, setups
    return chosen
