"""Reading an experiment takes several queries, which a launch or a deletion may come between."""

from collections.abc import Iterator
from contextlib import contextmanager

from solvers.errors import InputError
from storage.experiments import Experiment, current, members
from storage.store import Store


@contextmanager
def steady(store: Store, *experiments: Experiment) -> Iterator[None]:
    """Refuse what was read inside, if one of them lost its grid meanwhile."""
    before = [_grid(store, experiment) for experiment in experiments]

    def check() -> None:
        for experiment, grid in zip(experiments, before, strict=True):
            now = current(store, experiment)
            if now is None or (now != experiment and _grid(store, now) != grid):
                cause = "was given another grid, or deleted, while it was being read"
                raise InputError(f'"{experiment.name}" {cause}; try again') from None

    try:
        yield
    except Exception:
        check()  # answers that do not fit together can fail in any way
        raise
    check()


def _grid(store: Store, experiment: Experiment) -> tuple[object, ...]:
    return experiment.seeds, members(store, experiment)
