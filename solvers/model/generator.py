"""Random instances, drawn as in the paper's section 4.1 and Crama et al. (1994)."""

from collections.abc import Callable
from random import Random

from solvers.errors import InputError
from solvers.model.instance import check_size

_RETRIES = 1_000
_RESTARTS = 20


def generate_needs(parts: int, tools: int, min_tools: int, max_tools: int, seed: str) -> list[list[int]]:
    """Draw each part's tools, such that no part's set contains another's."""
    check_size(parts, tools)
    if not 1 <= min_tools <= max_tools <= tools:
        raise InputError(f"need 1 <= min_tools <= max_tools <= tools, not {min_tools}, {max_tools} and {tools}")
    # Of Random's methods only random() is promised to give the same numbers in every Python version.
    draw = Random(seed).random
    for _ in range(_RESTARTS):
        needs: dict[int, list[int]] = {}
        while len(needs) < parts and _add_part(needs, tools, min_tools, max_tools, draw):
            pass
        if len(needs) == parts:
            return list(needs.values())
    raise InputError(
        f"cannot draw {parts} parts of {min_tools} to {max_tools} out of {tools} tools such that no part's tools "
        "contain another's; ask for more tools or fewer parts"
    )


def _add_part(needs: dict[int, list[int]], tools: int, least: int, most: int, draw: Callable[[], float]) -> bool:
    for _ in range(_RETRIES):
        size = least + int(draw() * (most - least + 1))
        chosen: set[int] = set()
        while len(chosen) < size:
            chosen.add(int(draw() * tools))
        mask = sum(1 << tool for tool in chosen)
        if all(mask & earlier not in (mask, earlier) for earlier in needs):
            needs[mask] = sorted(chosen)
            return True
    return False
