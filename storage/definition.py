"""What an experiment consists of, and the rows that stand for that."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import (
    CTE,
    ColumnElement,
    Connection,
    Integer,
    Table,
    cast,
    exists,
    func,
    literal,
    select,
    true,
)

from solvers.model.instance import Instance, digest
from solvers.model.variant import Variant
from storage import catalog
from storage.schema import experiment_instances, experiment_variants, instances, jobs, variants
from storage.statements import among
from storage.store import Store


class Limits(NamedTuple):
    """Hard limits on each job. They end a run but shape no result, so they are in no identity."""

    timeout: float | None = None
    memory_limit: int | None = None  # MB


@dataclass(frozen=True)
class Definition:
    """An experiment's jobs are every variant on every instance with every seed."""

    name: str
    instances: Sequence[Instance]
    variants: Sequence[Variant]
    seeds: range
    limits: Limits = Limits()  # noqa: RUF009 (immutable)
    grid: str = "{}"  # as resolved, in JSON
    command: str = ""  # repeats the experiment
    user_code: Sequence[str] = ()  # what a worker must be given with --allow

    @property
    def jobs(self) -> int:
        return len(self.instances) * len(self.variants) * len(self.seeds)

    def has_grid(self, grid: str) -> bool:
        """Whether a stored grid is its own, however that was spelt."""
        return bool(json.loads(grid) == json.loads(self.grid))


def count_stored(store: Store, definition: Definition) -> Counter[str]:
    """How many of its jobs the store has already, by status."""
    copies = Counter(map(digest, definition.instances))
    variant_digests = [variant.digest for variant in definition.variants]
    grouping = jobs.c.instance_id, jobs.c.status
    query = select(*grouping, func.count()).group_by(*grouping)
    query = query.where(jobs.c.seed.between(definition.seeds[0], definition.seeds[-1]))
    stored = Counter[str]()
    with store.reading() as connection:
        instance_ids = catalog.find_ids(connection, instances, copies)
        variant_ids = catalog.find_ids(connection, variants, variant_digests)
        copies_by_id = {key: copies[its_digest] for its_digest, key in instance_ids.items()}
        query = query.where(among(jobs.c.variant_id, variant_ids.values()))
        for instance, status, number in connection.execute(query):
            stored[status] += copies_by_id.get(instance, 0) * int(number)
    return stored


def set_members(connection: Connection, experiment: int, definition: Definition) -> None:
    """List its instances and variants under the experiment, in place of any earlier ones."""
    instance_ids = catalog.add_instances(connection, definition.instances)
    variant_ids = catalog.add_variants(connection, definition.variants)
    named: list[catalog.Row] = [
        {
            "instance_id": instance_ids[digest(instance)],
            "name": instance.name,
            "part_names": _part_names(instance),
        }
        for instance in definition.instances
    ]
    chosen: list[catalog.Row] = [
        {"variant_id": variant_ids[variant.digest], "label": variant.label}
        for variant in definition.variants
    ]
    _replace_list(connection, experiment_instances, experiment, named)
    _replace_list(connection, experiment_variants, experiment, chosen)


def add_jobs(connection: Connection, experiment: int, definition: Definition) -> None:
    """Add those that the store lacks. Jobs start in order of id, so long ones get the low ids."""
    seeds = _seed_table(definition.seeds)
    values: dict[str, ColumnElement[Any]] = {
        "variant_id": variants.c.id,
        "instance_id": instances.c.id,
        "seed": seeds.c.seed,
        "algorithm_id": variants.c.algorithm_id,
        "status": literal("pending"),
        "attempts": literal(0),
        "losses": literal(0),
    }
    for name, limit in definition.limits._asdict().items():
        values[name] = cast(literal(limit), jobs.c[name].type)
    named, chosen = experiment_instances.c, experiment_variants.c
    its_instances = select(named.instance_id).where(named.experiment_id == experiment)
    its_variants = select(chosen.variant_id).where(chosen.experiment_id == experiment)
    same_job = [jobs.c[name] == values[name] for name in ("variant_id", "instance_id", "seed")]
    longest_first = variants.c.time_limit.is_(None).desc(), variants.c.time_limit.desc()
    query = (
        select(*values.values())
        .select_from(instances.join(variants, true()).join(seeds, true()))
        .where(instances.c.id.in_(its_instances), variants.c.id.in_(its_variants))
        .where(~exists().where(*same_job))
        .order_by(*longest_first, instances.c.parts.desc(), instances.c.id, seeds.c.seed)
    )
    connection.execute(jobs.insert().from_select(list(values), query))


def _seed_table(seeds: range) -> CTE:
    """With it the database makes the jobs' rows itself."""
    first = select(cast(literal(seeds[0]), Integer).label("seed"))
    so_far = first.cte("seeds", recursive=True, nesting=True)
    return so_far.union_all(select(so_far.c.seed + 1).where(so_far.c.seed < seeds[-1]))


def _replace_list(
    connection: Connection, table: Table, experiment: int, rows: list[catalog.Row]
) -> None:
    connection.execute(table.delete().where(table.c.experiment_id == experiment))
    placed = [
        {"experiment_id": experiment, "position": position, **row}
        for position, row in enumerate(rows)
    ]
    connection.execute(table.insert(), placed)


def _part_names(instance: Instance) -> str | None:
    numbered = all(name == str(number) for number, name in enumerate(instance.part_names, 1))
    return None if numbered else json.dumps(instance.part_names)
