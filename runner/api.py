"""`launch` and `export`, for programs. The heavy imports are late, since every command passes through here."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from solvers.errors import InputError
from solvers.model.variant import checked_whole

if TYPE_CHECKING:
    from runner.dispatch.launcher import Where

AnyPath: TypeAlias = str | os.PathLike[str]

DEFAULT_DB = "tlp-results.db"


@dataclass(frozen=True, kw_only=True)
class Launched:
    """An experiment's name, and its jobs by status when `launch` returned."""

    name: str
    pending: int
    running: int
    done: int
    failed: int
    cancelled: int


def launch(
    grid: AnyPath = "full",
    *,
    instances: AnyPath | Sequence[AnyPath] = (),
    algorithms: str | Sequence[str] = (),
    distances: str | Sequence[str] = (),
    seed: int | None = None,
    repeats: int | None = None,
    time_limit: float | None = None,
    capacity: int | None = None,
    rows: Literal["parts", "tools"] | None = None,
    encoding: str | None = None,
    timeout: float | None = None,
    memory_limit: int | None = None,
    name: str | None = None,
    db: AnyPath | None = None,
    broker: str | None = None,
    workers: int | None = None,
    detach: bool = False,
) -> Launched:
    """Do what `tlp-exp launch` does with these options. Failed jobs are counted, not raised."""
    with place_to_run(broker or os.environ.get("TLP_BROKER"), workers, detach) as where:
        from runner.definition.grid import Options
        from runner.dispatch import launcher

        options = Options(
            grid=os.fspath(grid),
            instances=_several(instances),
            algorithm=_several(algorithms),
            distance=_several(distances),
            seed=seed,
            repeats=repeats,
            time_limit=time_limit,
            capacity=capacity,
            rows=rows,
            encoding=encoding,
            timeout=timeout,
            memory_limit=memory_limit,
            name=name,
        )
        name, counts = launcher.launch(options, _location(db), where, lambda *_: None)
    return Launched(name=name, **vars(counts))


def load_results(name: str | None = None, *, db: AnyPath | None = None) -> list[dict[str, Any]]:
    """The rows of `tlp-exp export`, which `pandas.DataFrame` accepts. With no name, of the experiment launched last."""
    from storage.experiments import find_experiment
    from storage.results import export_rows
    from storage.store import Store

    with Store(_location(db)) as store:
        return list(export_rows(store, find_experiment(store, name).id))


@contextmanager
def place_to_run(broker: str | None, workers: int | None, detach: bool) -> Iterator["Where"]:
    """Enter this before importing the launcher, so that the embedded worker starts meanwhile."""
    from runner.dispatch.embedded import Embedded
    from runner.worker.settings import MAX_SLOTS

    if broker and workers is not None:
        raise InputError("--workers is for the embedded worker; with a broker, use tlp-exp worker --concurrency")
    if detach and not broker:
        raise InputError("--detach needs --broker, for the embedded worker ends with its launcher")
    slots = None if workers is None else checked_whole("--workers", workers, 1, MAX_SLOTS)
    with nullcontext(broker) if broker else Embedded() as place:
        from runner.dispatch.launcher import Where

        yield Where(place, slots, detach)


def _location(db: AnyPath | None) -> str:
    return os.environ.get("TLP_DB") or DEFAULT_DB if db is None else os.fspath(db)


def _several(given: AnyPath | Sequence[AnyPath]) -> list[str]:
    return [os.fspath(given)] if isinstance(given, str | os.PathLike) else [os.fspath(item) for item in given]
