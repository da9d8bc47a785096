"""The functions and instances that a program gives `launch` as objects, in place of names."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from solvers.errors import InputError
from solvers.external.function import Function
from solvers.model.instance import Instance, digest
from solvers.model.variant import Algorithm
from solvers.notes import note

_DIGEST_DIGITS = 12


def named_functions(functions: Sequence[Function], others: Sequence[Algorithm]) -> list[Function]:
    """Each once, and under a name that no other algorithm has."""
    distinct = list(dict.fromkeys(functions))
    names = _distinct([each.name for each in distinct], [other.name for other in others])
    named = []
    for function, name in zip(distinct, names, strict=True):
        if name != function.name:
            note(f'another algorithm is named "{function.name}", so the next is "{name}"')
        named.append(replace(function, name=name))
    return named


def named_instances(instances: Sequence[Instance], others: Sequence[Instance]) -> list[Instance]:
    """Each under a name that no other instance has."""
    for instance in instances:
        if not instance.name.isprintable():
            raise InputError(f"an instance's name must be printable, not {instance.name!r:.60}")
    names = _distinct([each.name for each in instances], [other.name for other in others])
    return list(map(_renamed, instances, names))


def grid_record(functions: Sequence[Function], instances: Sequence[Instance]) -> dict[str, Any]:
    """What the stored grid says of them. It holds nothing that could be run."""
    record: dict[str, Any] = {}
    if functions:
        record["functions"] = {function.name: function.revision for function in functions}
    if instances:
        digests = " ".join(map(digest, instances)).encode()
        together = hashlib.sha256(digests).hexdigest()[:_DIGEST_DIGITS]
        record["instances"] = {"count": len(instances), "digest": together}
    return {"from_python": record} if record else {}


def recorded_functions(grid: str) -> set[tuple[str, str]]:
    """The names and revisions of the function objects in a stored grid."""
    match json.loads(grid):
        case {"from_python": {"functions": dict(revisions)}}:
            return {(name, str(revision)) for name, revision in revisions.items()}
    return set()


def _distinct(names: Sequence[str], taken: Iterable[str]) -> Iterator[str]:
    """The first of a name keeps it, so that adding to a list renames nothing: a, a-2, a-3."""
    used = set(taken)
    reserved = used.union(names)
    numbers = {name: count(2) for name in names}
    for name in names:
        if name in used:
            numbered = (f"{name}-{number}" for number in numbers[name])
            yield next(other for other in numbered if other not in reserved)
        else:
            used.add(name)
            yield name


def _renamed(instance: Instance, name: str) -> Instance:
    return instance if name == instance.name else replace(instance, name=name)
