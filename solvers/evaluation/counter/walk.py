"""The method of `scalar`, for all lanes at once. Read that file first: the names are the same.

Here `missing`, `room`, `kept` and the like are vectors, with a number for each lane. The walk back
goes on while any lane has room, and a lane that has none simply keeps no more tools. So no branch
depends on a single sequence.

Positions count from LEAD. `popcount` gives the number of tools in one byte of a tool set, and
`widen(…, free)` makes that number as wide as a count of free slots.
"""

from solvers.compiled.jit import Array, inlined, routine
from solvers.compiled.lanes import (
    CAN_LOOK_UP,
    TILE,
    Lanes,
    any_nonzero,
    broadcast,
    load,
    look_up,
    popcount,
    smaller,
    store,
    transpose,
    widen,
    without,
)
from solvers.evaluation.counter.state import LEAD, Counter

ABOVE_ANY_COUNT = 1 << 62  # where a search for the fewest setups starts


@routine
def count(counter: Counter, length: int, lanes: int) -> None:
    """Count the first `length` positions of every lane, and note `lanes` more evaluations."""
    counter.evaluations[0] += lanes
    free = counter.free
    capacity = broadcast(counter.capacity, free)
    setups = broadcast(0, counter.setups)
    for now in range(LEAD, LEAD + length):
        # The constant keeps numba from compiling an instruction that this CPU lacks.
        if CAN_LOOK_UP and counter.uses_tables:
            needed, missing = _read_part_numbers(counter, now, free)
        else:
            needed, missing = _read_tool_sets(counter, now, free)
        store(free, now, capacity - needed)
        kept = _walk_back(counter, now, missing, free)
        setups = setups + widen(missing - kept, counter.setups)
    store(counter.setups, 0, setups)


@inlined
def best_lane(counter: Counter, lanes: int) -> int:
    """Of the first `lanes`, the first with the fewest setups."""
    best = 0
    for lane in range(1, lanes):
        if counter.setups[lane] < counter.setups[best]:
            best = lane
    return best


@inlined
def _read_tool_sets(counter: Counter, now: int, free: Array) -> tuple[Lanes, Lanes]:
    """Fill `counter.needs` at `now`, and `counter.missing`. Returns the sizes of both sets."""
    set_bytes, needs = counter.set_bytes, counter.needs
    # The rows are transposed a tile at a time, just ahead of the walk, so that what it reads is
    # still in the first-level cache.
    start = (now - LEAD) * set_bytes
    next_tile = (start + TILE - 1) // TILE * TILE
    while next_tile < start + set_bytes:
        transpose(needs, LEAD * set_bytes + next_tile, counter.rows, next_tile, counter.row_bytes)
        next_tile += TILE

    needed = missing = broadcast(0, free)
    for byte in range(set_bytes):
        tools = load(needs, now * set_bytes + byte)
        needed = needed + widen(popcount(tools), free)
        tools = without(tools, load(needs, (now - 1) * set_bytes + byte))
        store(counter.missing, byte, tools)
        missing = missing + widen(popcount(tools), free)
    return needed, missing


@inlined
def _read_part_numbers(counter: Counter, now: int, free: Array) -> tuple[Lanes, Lanes]:
    """As `_read_tool_sets`, for rows that hold the parts' numbers."""
    set_bytes, needs = counter.set_bytes, counter.needs
    within_tile = (now - LEAD) % TILE
    if within_tile == 0:
        transpose(counter.part_numbers, 0, counter.rows, now - LEAD, counter.row_bytes)
    parts = load(counter.part_numbers, within_tile)

    table_of_sizes = set_bytes
    needed = widen(look_up(counter.tables, table_of_sizes, parts), free)
    missing = broadcast(0, free)
    for byte in range(set_bytes):
        tools = look_up(counter.tables, byte, parts)
        store(needs, now * set_bytes + byte, tools)
        tools = without(tools, load(needs, (now - 1) * set_bytes + byte))
        store(counter.missing, byte, tools)
        missing = missing + widen(popcount(tools), free)
    return needed, missing


@inlined
def _walk_back(counter: Counter, now: int, missing: Lanes, free: Array) -> Lanes:
    """Keep as many missing tools as fit, the most recently used first. Returns their number."""
    set_bytes, needs = counter.set_bytes, counter.needs
    zero = broadcast(0, free)
    kept = zero
    room = missing  # how many more can be kept
    between = now - 1
    while any_nonzero(smaller(room, load(free, between))):
        # Four steps back at a time, so that the tools stay in registers from one to the next.
        # `missing1` is how many are still missing after one step, and so on.
        missing1 = missing2 = missing3 = missing4 = zero
        for byte in range(set_bytes):
            tools = load(counter.missing, byte)
            tools = without(tools, load(needs, (between - 1) * set_bytes + byte))
            missing1 = missing1 + widen(popcount(tools), free)
            tools = without(tools, load(needs, (between - 2) * set_bytes + byte))
            missing2 = missing2 + widen(popcount(tools), free)
            tools = without(tools, load(needs, (between - 3) * set_bytes + byte))
            missing3 = missing3 + widen(popcount(tools), free)
            tools = without(tools, load(needs, (between - 4) * set_bytes + byte))
            missing4 = missing4 + widen(popcount(tools), free)
            store(counter.missing, byte, tools)
        room, kept = _keep(free, between, missing - missing1, room, kept)
        room, kept = _keep(free, between - 1, missing1 - missing2, room, kept)
        room, kept = _keep(free, between - 2, missing2 - missing3, room, kept)
        room, kept = _keep(free, between - 3, missing3 - missing4, room, kept)
        missing = missing4
        between -= 4
    for position in range(between + 1, now):
        store(free, position, load(free, position) - kept)
    return kept


@inlined
def _keep(free: Array, between: int, found: Lanes, room: Lanes, kept: Lanes) -> tuple[Lanes, Lanes]:
    """Keep what fits of the `found` tools, which were last used just before `between`."""
    slots = load(free, between)
    # `_walk_back` ends by taking a slot for every kept tool from every position that it passed.
    # The tools kept so far were used here or later and need none here, so give theirs back now.
    store(free, between, slots + kept)
    room = smaller(room, slots)
    keep = smaller(found, room)
    return room - keep, kept + keep
