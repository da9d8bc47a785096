"""The search's inner loop. In each *batch*, every replica tries several moves and makes one."""

from solvers.algorithms.tempering.counting import count_near_cuts, count_whole
from solvers.algorithms.tempering.guide import Guide, rescore
from solvers.algorithms.tempering.moves import PAD, is_shuffle, load_move, make_move
from solvers.algorithms.tempering.proposals import propose
from solvers.algorithms.tempering.replicas import Replicas
from solvers.compiled.chance import uniform
from solvers.compiled.jit import Array, inlined, kernel, routine
from solvers.compiled.lanes import LANES
from solvers.compiled.memory import is_set
from solvers.evaluation.counter import ABOVE_ANY_COUNT, Counter, count, lay_out, write_sequence

_NO_LANE = -1
_LAST = 1 << 32  # more than any move adds


@kernel
def advance(
    replicas: Replicas, guide: Guide, counter: Counter, batches: int, random: Array, stop: Array
) -> None:
    """Run so many batches. Return early at a new best, so that the caller can note its time."""
    parts = len(replicas.best_order)
    every_replica = range(len(replicas.ladder))
    setups_to_beat = replicas.best_setups[0]
    for replica in every_replica:
        _refresh(replicas, replica, guide, counter, 0, parts)

    for _ in range(batches):
        if is_set(stop) or replicas.best_setups[0] < setups_to_beat:
            break
        _offer_trade(replicas, counter.evaluations[0] // LANES, random)
        for replica in every_replica:
            propose(replicas, replica, guide, random)
        if replicas.horizon:
            count_near_cuts(replicas, counter)
        else:
            count_whole(replicas, counter)
        for replica in every_replica:
            lane = _best_accepted(replicas, replica, counter, random)
            if lane == _NO_LANE:
                continue
            move = load_move(replicas.moves, lane)
            make_move(replicas.padded[replica], move)
            _refresh(replicas, replica, guide, counter, move.x_start, move.y_end)
            if not replicas.horizon:
                _record(replicas, replica, counter.setups[lane])

    # Counts near the cuts are estimates, so only this recount of the whole is recorded.
    if replicas.horizon and batches > 0:
        for replica in every_replica:
            write_sequence(counter, replica, replicas.padded[replica, PAD:-PAD])
        count(counter, parts, len(replicas.ladder))
        for replica in every_replica:
            _record(replicas, replica, counter.setups[replica])


@inlined
def _offer_trade(replicas: Replicas, batch: int, random: Array) -> None:
    """Let two neighbours on the ladder trade heats. The pairs take turns, one for each batch."""
    ladder, heats = replicas.ladder, replicas.heats
    pairs = len(ladder) - 1
    if pairs == 0:
        return
    rung = batch % pairs
    cold, hot = ladder[rung], ladder[rung + 1]
    rise = replicas.setups[hot] - replicas.setups[cold]  # of the setups on the colder rung
    if accepts(heats[cold] / heats[hot], rise, random):
        heats[cold], heats[hot] = heats[hot], heats[cold]
        ladder[rung], ladder[rung + 1] = hot, cold


@inlined
def _best_accepted(replicas: Replicas, replica: int, counter: Counter, random: Array) -> int:
    """Of the replica's lanes that pass Metropolis's test, the first with the fewest setups.

    A shuffle that saves nothing comes last. Most batches have one that passes, and it would crowd
    out the rare moves that lead somewhere new. A long sequence does better without that rule.
    """
    parts = len(replicas.best_order)
    chosen, least_rank = _NO_LANE, ABOVE_ANY_COUNT
    first_lane = replica * replicas.lanes_each
    for lane in range(first_lane, first_lane + replicas.lanes_each):
        rise = counter.setups[lane] - replicas.setups[replica]
        is_idle = (rise >= 0) & is_shuffle(load_move(replicas.moves, lane), parts)
        comes_last = is_idle & (replicas.horizon == 0)
        rank = rise + _LAST * comes_last
        if rank < least_rank and accepts(replicas.heats[replica], rise, random):
            chosen, least_rank = lane, rank
    return chosen


@inlined
def accepts(heat: float, rise: int, random: Array) -> bool:
    """Metropolis's test: true with the chance heat ** rise, and always if nothing rises."""
    draw = uniform(random)
    chance = 1.0
    for _ in range(rise):
        chance *= heat
        if chance <= draw:
            return False
    return True


@routine
def _refresh(
    replicas: Replicas, replica: int, guide: Guide, counter: Counter, start: int, end: int
) -> None:
    """Bring the replica's layout and scores up to date with these positions."""
    padded = replicas.padded[replica]
    lay_out(counter, replicas.layouts[replica], padded[PAD:], start, end)
    rescore(guide, padded, replicas.gap_scores[replica], replicas.part_scores[replica], start, end)


@inlined
def _record(replicas: Replicas, replica: int, setups: int) -> None:
    """Note the replica's setups, and keep its sequence if that is the best so far."""
    replicas.setups[replica] = setups
    if setups < replicas.best_setups[0]:
        replicas.best_setups[0] = setups
        for position in range(len(replicas.best_order)):
            replicas.best_order[position] = replicas.padded[replica, position + PAD]
