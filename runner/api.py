"""The commands, for programs. Heavy imports are late, since every command passes through here."""

import os
from dataclasses import dataclass
from typing import Any, Unpack

from runner.definition.options import LaunchOptions
from runner.definition.request import Request
from runner.dispatch.target import execution_target
from solvers.kinds import AnyPath, FilePath, Text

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
    db: AnyPath | None = None,
    broker: str | None = None,
    workers: int | None = None,
    detach: bool = False,
    **options: Unpack[LaunchOptions],
) -> Launched:
    """Do what `tlp-exp launch` does with these options. Failed jobs are counted, not raised."""
    request = Request(grid, options)
    location = _location(db)
    with execution_target(broker or os.environ.get("TLP_BROKER"), workers, detach) as target:
        from runner.dispatch import launcher

        name, counts = launcher.launch(request, location, target, lambda *_: None)
    return Launched(name=name, **vars(counts))


def load_results(name: str | None = None, *, db: AnyPath | None = None) -> list[dict[str, Any]]:
    """The rows of `tlp-exp export`, for `pandas.DataFrame`. By default, of the latest launch."""
    from storage.experiments import find_experiment
    from storage.results import export_rows
    from storage.store import Store

    if name is not None:
        Text().checked("the experiment's name", name)
    with Store(_location(db)) as store:
        return list(export_rows(store, find_experiment(store, name).id))


def _location(db: AnyPath | None) -> str:
    if db is None:
        return os.environ.get("TLP_DB") or DEFAULT_DB
    return FilePath().checked("db", db)
