"""The counter's method, for one sequence in plain Python.

No search calls this. It is the definition that `walk` follows, with the same names, and the tests
hold the two equal. The method is that of Cherniavskii and Goldengorin (arXiv 2205.06042).

A position's *free* slots are those that its own part does not use. A tool is *missing* if a part
needs it and the part before does not. A missing tool costs a setup, unless it is *kept* in the
magazine since its last use, and that takes one free slot at every position in between.

An example, with 3 slots:

    position  needs  missing  kept         setups  free slots afterwards, by position
    0         a b c  a b c                 3       0
    1         c d    d                     1       0 1
    2         e      e                     1       0 1 2
    3         a b d  a b d    d, a (or b)  1       0 0 0 0

At position 3 the walk first finds d, last used at 1, which takes a free slot of position 2. Then
it finds a and b, last used at 0. Positions 1 and 2 have one free slot left each, so one of the two
is kept and the other is loaded again.

>>> setups_by_position([set("abc"), set("cd"), set("e"), set("abd")], capacity=3)
[3, 1, 1, 1]
"""

from collections.abc import Hashable, Sequence, Set


def setups_by_position(needs: Sequence[Set[Hashable]], capacity: int) -> list[int]:
    """For tool sets in the order of a sequence, the setups that each adds to those before it."""
    free: list[int] = []
    setups = []
    for now, needed in enumerate(needs):
        missing = needed - needs[now - 1] if now > 0 else needed
        free.append(capacity - len(needed))
        kept = _walk_back(needs, now, missing, free)
        setups.append(len(missing) - kept)
    return setups


def _walk_back(
    needs: Sequence[Set[Hashable]], now: int, missing: Set[Hashable], free: list[int]
) -> int:
    """Keep as many missing tools as fit, the most recently used first. Returns their number."""
    kept = 0
    room = len(missing)  # how many more can be kept
    for between in range(now - 1, 0, -1):
        room = min(room, free[between])
        if room == 0:
            break
        found = missing & needs[between - 1]
        missing = missing - found
        keep = min(len(found), room)
        for position in range(between, now):
            free[position] -= keep
        room -= keep
        kept += keep
    return kept
