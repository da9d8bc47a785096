"""Instances, algorithms and variants: rows that are identified by content and never change."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias, TypeVar

from sqlalchemy import Connection, Table, select

from solvers.algorithms.registry import threads_of
from solvers.algorithms.spec import THREADS
from solvers.model.instance import Instance, digest, family, fingerprint
from solvers.model.shop import shop_keywords, shop_text
from solvers.model.variant import Variant
from storage.schema import algorithms, instances, variants
from storage.statements import among, chunks, insert_row
from storage.store import Store

Item = TypeVar("Item")

Row: TypeAlias = dict[str, object]

VARIANT_COLUMNS = (
    *algorithms.c["name", "revision"],
    *variants.c["distance", "parameters", "time_limit"],
)


def add_instances(connection: Connection, given: Iterable[Instance]) -> dict[str, int]:
    """The id of each digest."""
    by_digest = {digest(instance): instance for instance in given}
    return _add(connection, instances, by_digest, _instance_row)


def add_variants(connection: Connection, given: Sequence[Variant]) -> dict[str, int]:
    """The id of each variant's digest."""
    known = {(row.name, row.revision): row.id for row in connection.execute(select(algorithms))}
    for variant in given:
        if (variant.algorithm, variant.revision) not in known:
            adding = algorithms.insert().values(name=variant.algorithm, revision=variant.revision)
            known[variant.algorithm, variant.revision] = insert_row(connection, adding)

    def row(variant: Variant) -> Row:
        return {
            "algorithm_id": known[variant.algorithm, variant.revision],
            "distance": variant.distance,
            "parameters": variant.parameters,
            "time_limit": variant.time_limit,
        }

    return _add(connection, variants, {variant.digest: variant for variant in given}, row)


def find_ids(connection: Connection, table: Table, digests: Iterable[str]) -> dict[str, int]:
    query = select(table.c.digest, table.c.id)
    return {
        row.digest: row.id
        for some in chunks(list(digests))
        for row in connection.execute(query.where(table.c.digest.in_(some)))
    }


def load_instances(store: Store, ids: Iterable[int]) -> dict[int, Instance]:
    """Without names, which are no part of an instance's identity."""
    columns = instances.c["id", "needs", "capacity", "tools", "shop"]
    query = select(*columns).where(among(instances.c.id, ids))
    with store.reading() as connection:
        rows = connection.execute(query).all()
    return {
        key: Instance(_needs(needs), capacity, tools=tools, **shop_keywords(shop))
        for key, needs, capacity, tools, shop in rows
    }


def load_variants(store: Store, ids: Iterable[int]) -> dict[int, Variant]:
    query = select(variants.c.id, *VARIANT_COLUMNS).join(algorithms)
    query = query.where(among(variants.c.id, ids))
    with store.reading() as connection:
        return {key: Variant(*fields) for key, *fields in connection.execute(query)}


def threads_by_variant(connection: Connection) -> dict[int, int]:
    """Of the variants that use more than one core, by id."""
    query = select(variants.c.id, *VARIANT_COLUMNS).join(algorithms)
    rows = connection.execute(query.where(variants.c.parameters.contains(THREADS.name)))
    found = {key: threads_of(Variant(*fields)) for key, *fields in rows}
    return {key: threads for key, threads in found.items() if threads > 1}


def _instance_row(instance: Instance) -> Row:
    tool_lists = [" ".join([str(tool + 1) for tool in sorted(part)]) for part in instance.needs]
    shop = shop_text(instance)
    return {
        "fingerprint": fingerprint(instance),
        "family": family(instance),
        "parts": instance.parts,
        "tools": instance.tools,
        "capacity": instance.capacity,
        "needs": ";".join(tool_lists),
        "shop": shop,
        "objective": instance.objective.name if shop else None,
        "stop_cost": instance.objective.stop_cost if shop else None,
    }


def _needs(stored: str) -> list[list[int]]:
    return [[int(tool) - 1 for tool in part.split()] for part in stored.split(";")]


def _add(
    connection: Connection, table: Table, items: Mapping[str, Item], row: Callable[[Item], Row]
) -> dict[str, int]:
    """Add the items whose digests the table lacks, and return the id of every one."""
    known = find_ids(connection, table, items)
    missing = [key for key in items if key not in known]
    for some in chunks(missing):
        connection.execute(table.insert(), [{"digest": key, **row(items[key])} for key in some])
    return known | find_ids(connection, table, missing)
