"""Random instances, drawn as in the paper's section 4.1 and Crama et al. (1994)."""

from collections.abc import Callable
from functools import partial
from random import Random

from solvers.errors import InputError
from solvers.model.instance import check_size

_DRAWS_PER_PART = 1_000
_RESTARTS = 20


def generate_needs(
    parts: int, tools: int, min_tools: int, max_tools: int, seed: str
) -> list[list[int]]:
    """Draw each part's tools, such that no part's set contains another's."""
    check_size(parts, tools)
    if not 1 <= min_tools <= max_tools <= tools:
        given = f"{min_tools}, {max_tools} and {tools}"
        raise InputError(f"need 1 <= min_tools <= max_tools <= tools, not {given}")
    # Of Random's methods, only random() gives the same numbers in every version of Python.
    draw_part = partial(_draw_part, Random(seed).random, tools, min_tools, max_tools)
    for _ in range(_RESTARTS):
        if needs := _draw_all(parts, draw_part):
            return needs
    raise InputError(
        f"cannot draw {parts} parts of {min_tools} to {max_tools} out of {tools} tools such that "
        "no part's tools contain another's; ask for more tools or fewer parts"
    )


def _draw_all(parts: int, draw_part: Callable[[], set[int]]) -> list[list[int]] | None:
    """None if the parts drawn so far seem to leave no room for another."""
    needs: dict[int, list[int]] = {}  # by their tools, as the bits of an integer
    for _ in range(parts):
        for _ in range(_DRAWS_PER_PART):
            chosen = draw_part()
            mask = sum(1 << tool for tool in chosen)
            if all(mask & earlier not in (mask, earlier) for earlier in needs):
                needs[mask] = sorted(chosen)
                break
        else:
            return None
    return list(needs.values())


def _draw_part(draw: Callable[[], float], tools: int, least: int, most: int) -> set[int]:
    size = least + int(draw() * (most - least + 1))
    chosen: set[int] = set()
    while len(chosen) < size:
        chosen.add(int(draw() * tools))
    return chosen
