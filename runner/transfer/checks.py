"""Check an incoming experiment's rows: their types, their place in the grid, and their counts."""

from array import array
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from runner.transfer.incoming import VARIANT_FIELDS, Incoming, Row, parsed_json
from runner.transfer.recounts import check_result
from solvers.errors import InputError
from solvers.formats.faults import quoted
from solvers.model.instance import Instance, digest, fingerprint
from storage.definition import Definition
from storage.progress import STATUSES
from storage.transfer.fields import FIELDS, RESULT_FIELDS

_UNSEEN, _NO_RESULT = -2, -1  # in place of a job's switches
_KIND_NAMES = {int: "a whole number", float: "a number", bool: "True or False", str: "text"}


class Job(NamedTuple):
    instance: int  # its position in the experiment
    variant: int
    values: dict[str, Any]  # by the names of FIELDS
    is_copy: bool  # it came before, under the name of another instance with the same content


class Fault(NamedTuple):
    place: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}"


def checked_jobs(incoming: Incoming) -> Iterator[Job | Fault]:
    """One for each row."""
    grid = _Grid(incoming.definition)
    for place, row in incoming.rows:
        try:
            if isinstance(row, InputError):
                raise row
            yield grid.job(row)
        except InputError as error:
            yield Fault(place, str(error))


class _Grid:
    """Finds each row's job, and remembers the jobs in a few bytes each."""

    def __init__(self, definition: Definition) -> None:
        self._definition = definition
        instances = definition.instances
        self._instances = {instance.name: position for position, instance in enumerate(instances)}
        self._variants = {
            tuple(getattr(variant, name) for name in VARIANT_FIELDS): position
            for position, variant in enumerate(definition.variants)
        }
        self._facts = list(map(_facts, instances))
        # For each instance, the position of the first one with the same content.
        first_positions: dict[str, int] = {}
        self._originals = [
            first_positions.setdefault(digest(instance), position)
            for position, instance in enumerate(instances)
        ]
        self._is_seen = bytearray(definition.jobs)
        # Under the original instance. The costs are 0 where they are the switches.
        self._switches = array("i", [_UNSEEN]) * definition.jobs
        self._costs = array("d", [0]) * definition.jobs

    def job(self, row: Row) -> Job:
        values = _typed(row)
        instance, variant = self._positions(row)
        seed = values["seed"]
        if seed is None or seed not in self._seeds:
            raise InputError(f"its seed, {seed}, is not one of the experiment's")
        index = self._index(instance, variant, seed)
        if self._is_seen[index]:
            raise InputError("an earlier row has the same instance, variant and seed")
        self._is_seen[index] = True
        for name, fact in self._facts[instance].items():
            if name in row and row[name] != fact and str(row[name]) != str(fact):
                raise InputError(f"{name} is {quoted(str(row[name]))}, but the instance has {fact}")
        _check_job(values)
        if values["status"] == "done":
            check_result(self._definition.instances[instance], row, values)
        is_copy = self._record(instance, variant, values)
        return Job(instance, variant, values, is_copy)

    def _positions(self, row: Row) -> tuple[int, int]:
        """Of its instance and its variant."""
        instance = self._instances.get(row["instance"])
        if instance is None:
            raise InputError(f"its instance {row['instance']!r:.60} is not one of the experiment's")
        variant = self._variants.get(tuple([row.get(name) for name in VARIANT_FIELDS]))
        if variant is None:
            raise InputError(
                f"its algorithm {row.get('algorithm')!r:.60}, with that revision and those "
                "settings, is not one of the experiment's"
            )
        return instance, variant

    @property
    def _seeds(self) -> range:
        return self._definition.seeds

    def _index(self, instance: int, variant: int, seed: int) -> int:
        cell = instance * len(self._variants) + variant
        return cell * len(self._seeds) + seed - self._seeds.start

    def _record(self, instance: int, variant: int, values: dict[str, Any]) -> bool:
        """Remember its result. Returns whether an instance with the same content gave it before."""
        index = self._index(self._originals[instance], variant, values["seed"])
        earlier = self._switches[index]
        switches = values["switches"] if values["status"] == "done" else _NO_RESULT
        cost = values["cost"] or 0
        if earlier != _UNSEEN and (earlier, self._costs[index]) != (switches, cost):
            twins = zip(self._definition.instances, self._originals, strict=True)
            names = [each.name for each, first in twins if first == self._originals[instance]]
            raise InputError(
                f"{' and '.join(names)} have the same content, so they share each result, but an "
                "earlier row gives another; keep the rows of only one"
            )
        self._switches[index], self._costs[index] = switches, cost
        return earlier != _UNSEEN


def _facts(instance: Instance) -> dict[str, object]:
    """What a row repeats of its instance."""
    return {
        **{name: getattr(instance, name) for name in ("parts", "tools", "capacity")},
        "objective": instance.objective.name,
        "stop_cost": instance.objective.stop_cost,
        "fingerprint": fingerprint(instance),
    }


def _typed(row: Row) -> dict[str, Any]:
    values = {}
    for name, (kind, most) in FIELDS.items():
        value: Any = row.get(name)
        values[name] = value
        if value is None:
            continue
        if kind is float and value.__class__ is int:  # as a store gives a whole cost
            value = values[name] = float(value)
        if value.__class__ is not kind:  # not isinstance, to which True is a whole number
            raise InputError(f"{name} must be {_KIND_NAMES[kind]}, not {value!r:.60}")
        if isinstance(value, str) and "\0" in value:
            raise InputError(f"{name} holds a NUL character")
        if isinstance(value, int | float) and not 0 <= value <= most:
            raise InputError(f"{name} must be from 0 to {most:,.0f}, not {value!r:.60}")
    return values


def _check_job(values: dict[str, Any]) -> None:
    """Also fills the blanks that the store does not allow."""
    status = values["status"]
    if status not in STATUSES:
        raise InputError(f"{status!r:.60} is no status")
    if status != "done" and any(values[name] is not None for name in RESULT_FIELDS):
        raise InputError(f"it has a result, but its status is {status}")
    values["attempts"] = values["attempts"] or 0
    for name in ("failure", "error"):
        values[name] = (values[name] or "") if status == "failed" else None
    if values["versions"] is not None or values["host"] is not None:
        values["host"], values["cpu"] = values["host"] or "", values["cpu"] or ""
        _check_versions(values["versions"])


@lru_cache(maxsize=16)
def _check_versions(text: str) -> None:
    if not isinstance(parsed_json(text, "versions"), dict):
        raise InputError("versions must be a JSON object")
