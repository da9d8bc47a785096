"""Users' algorithms: a Python function, or an external program."""

from pathlib import Path

from solvers.algorithms.registry import BUILT_IN, find_built_in
from solvers.algorithms.spec import BuiltIn
from solvers.errors import InputError, unknown
from solvers.external.function import entry_points, from_entry_point, from_file
from solvers.model.variant import Algorithm


def meant_built_in(name: str) -> BuiltIn | None:
    """The built-in algorithm of a name that a user gave, unless an entry point has that name."""
    built_in = find_built_in(name)
    is_taken = built_in and not built_in.owns_name and name in entry_points()
    return None if is_taken else built_in


def find_algorithm(name: str, base: Path = Path()) -> Algorithm:
    """A built-in algorithm, an entry point, or `file.py:function` with its path from `base`."""
    if built_in := meant_built_in(name):
        return built_in
    if name.endswith(".py") or ".py:" in name:
        return from_file(name, base)
    installed = entry_points()
    if name in installed:
        return from_entry_point(installed[name])
    # Known names spell out a star, so that spelling is compared. The message quotes the user's.
    spelt = name.replace("*", "-star")
    message = unknown("algorithm", spelt, [*BUILT_IN, *installed])
    raise InputError(message.replace(spelt, name, 1))
