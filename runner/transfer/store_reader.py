"""Read the experiments of another store."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict

from runner.transfer.incoming import (
    Incoming,
    PlacedRow,
    check_definition,
    checked_seeds,
    checked_variant,
)
from solvers.errors import InputError, unknown
from storage.definition import Definition
from storage.experiments import Experiment, list_experiments
from storage.results import export_rows, listed_variants
from storage.store import Store
from storage.transfer.fields import NOT_EXPORTED
from storage.transfer.source import named_instances, open_source, refusing_damage


@contextmanager
def read_store(location: str, names: Sequence[str]) -> Iterator[list[Incoming]]:
    """The experiments that are named, or else all."""
    with ExitStack() as stack:
        with refusing_damage(location):
            store = stack.enter_context(open_source(location))
            known = {experiment.name: experiment for experiment in list_experiments(store)}
        if not known:
            raise InputError(f"{store.name} holds no experiment")
        for name in names:
            if name not in known:
                raise InputError(f"{store.name}: {unknown('experiment', name, map(str, known))}")
        chosen = [known[name] for name in dict.fromkeys(names or known)]
        yield [_incoming(store, experiment, stack) for experiment in chosen]


def _incoming(store: Store, experiment: Experiment, stack: ExitStack) -> Incoming:
    with refusing_damage(store.name):
        try:
            variants = listed_variants(store, experiment.id)
            definition = Definition(
                name=str(experiment.name),
                instances=named_instances(store, experiment.id),
                variants=[checked_variant(asdict(variant)) for variant in variants],
                seeds=checked_seeds(experiment.first_seed, experiment.last_seed),
                grid=str(experiment.grid),
            )
            check_definition(definition)
        except InputError as error:
            raise InputError(f"{store.name}, {experiment.name}: {error}") from None
        rows = stack.enter_context(closing(_rows(store, experiment)))
        return Incoming(definition, float(experiment.launched_at), rows)


def _rows(store: Store, experiment: Experiment) -> Generator[PlacedRow, None, None]:
    # Sorting them would hold them all in memory.
    rows = export_rows(store, experiment.id, more=NOT_EXPORTED, in_order=False)
    with refusing_damage(store.name), closing(rows):
        for row in rows:
            job = f"{row['algorithm']} on {row['instance']} with seed {row['seed']}"
            yield f"{experiment.name}, {job}", row
