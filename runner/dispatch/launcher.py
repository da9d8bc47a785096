"""Submit an experiment, and run it on the embedded worker or on a cluster."""

import json
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager

from runner.definition.algorithms import allowed_algorithms
from runner.definition.grid import resolve
from runner.definition.objects import recorded_functions
from runner.definition.request import Request
from runner.dispatch.status import missing_workers
from runner.dispatch.target import ExecutionTarget
from runner.dispatch.waiter import OnProgress, Waiter
from runner.queues.broker import Broker
from runner.queues.feeder import Feeder
from runner.queues.timing import lease_seconds
from runner.reference import best_known
from runner.worker.settings import Settings, by_revision
from solvers.algorithms.registry import BUILT_IN, built_in_of
from solvers.errors import InputError, counted, listed
from solvers.model.variant import Algorithm
from solvers.notes import note
from solvers.resources import usable_cores, warn_if_crowded
from storage import experiments
from storage.backlog import unfinished
from storage.definition import Limits
from storage.experiments import Experiment
from storage.progress import Counts, count_jobs
from storage.store import Store


def launch(
    request: Request, db: str, target: ExecutionTarget, on_progress: OnProgress
) -> tuple[str, Counts]:
    """Returns the experiment's name and its jobs' counts."""
    definition, algorithms = resolve(request)
    with _connected(target) as broker, Store(db, create=True) as store:
        grids = {other.name: other.grid for other in experiments.list_experiments(store)}
        experiment = experiments.submit(store, definition)
        if not definition.has_grid(grids.get(definition.name, definition.grid)):
            kept = "the earlier results stay in the store"
            note(f'"{definition.name}" now stands for this grid; {kept}')
        if request.functions:  # `retry` cannot run these, so their next launch does its work
            experiments.retry(store, experiment.id, Limits())
        feeder = Feeder(store, broker, experiment.id)
        return _run_until_done(feeder, experiment, algorithms, db, target, on_progress)


def retry(
    name: str | None,
    limits: Limits,
    allow: Sequence[str],
    db: str,
    target: ExecutionTarget,
    on_progress: OnProgress,
    *,
    mistimed: bool = False,
) -> tuple[str, Counts]:
    """Run an experiment's failed and cancelled jobs again, and any others that are unfinished.

    With `mistimed`, also those whose run was starved or overran its time limit.
    """
    with _connected(target) as broker, Store(db) as store:
        experiment = experiments.find_experiment(store, name)
        needed = experiments.unfinished_algorithms(store, experiment.id, mistimed=mistimed)
        objects = needed & recorded_functions(experiment.grid)
        algorithms = []
        if target.embedded and not objects:
            algorithms = _algorithms_to_retry(store, experiment, needed, allow)
        if mistimed:  # even for function objects, so that their next launch runs them
            _reopen_mistimed(store, experiment)
        _refuse_function_objects(objects)
        experiments.retry(store, experiment.id, limits)
        if experiment.imported_at:
            note(
                f'"{experiment.name}" was imported, so only the jobs of this release\'s built-in '
                "algorithms are run; for any others, launch a grid of your own that has them"
            )
        feeder = Feeder(store, broker, experiment.id)
        return _run_until_done(feeder, experiment, algorithms, db, target, on_progress)


def _reopen_mistimed(store: Store, experiment: Experiment) -> None:
    known = {fingerprint: each.switches for fingerprint, each in best_known().items()}
    reopened = experiments.reopen_mistimed(store, experiment.id, known)
    if reopened.jobs:
        also = f", also in {listed(reopened.shared_with)}" if reopened.shared_with else ""
        jobs = counted(reopened.jobs, "starved or overrun job")
        note(f"{jobs} will run again; each new result replaces the earlier, even if worse{also}")
    if reopened.spared:
        jobs = counted(reopened.spared, "starved or overrun job")
        note(f"{jobs} will not run again, so as not to lose a proven optimum or a new best value")
    if not reopened.jobs and not reopened.spared:
        note("no finished run was starved or overran its time limit")


def _refuse_function_objects(needed: set[tuple[str, str]]) -> None:
    if needed:
        name, _ = min(needed)
        raise InputError(
            f'"{name}" is a function from a script or a notebook, and the store holds no code; '
            "call runner.launch there again, which runs the failed and unfinished jobs"
        )


def _algorithms_to_retry(
    store: Store, experiment: Experiment, needed: set[tuple[str, str]], allow: Sequence[str]
) -> list[Algorithm]:
    """`needed` are their names and revisions."""
    # Others may write to a Postgres store, so that does not get to say which code runs here.
    needs_user_code = not all(built_in_of(*key) for key in needed)
    if needs_user_code and store.file and not allow:
        allow = json.loads(experiment.user_code)
        if allow:
            note(f"about to run the user code that the store names: {', '.join(allow)}")
    available = by_revision([*allowed_algorithms(allow), *BUILT_IN.values()])
    kinds = {(name, built_in_of(name, revision)) for name, revision in available}
    for lacking, revision in sorted(needed - available.keys()):
        if (lacking, built_in_of(lacking, revision)) in kinds and not experiment.imported_at:
            cure = f"run this again: {experiment.command}"
            raise InputError(f'"{lacking}" has changed since the launch; {cure}')
        raise InputError(f'"{lacking}" is user code; enable it with --allow')
    return [available[key] for key in sorted(needed)]


@contextmanager
def _connected(target: ExecutionTarget) -> Iterator[Broker]:
    lease_seconds()  # a bad setting is refused before anything is stored
    with closing(Broker(target.broker_url)) as broker:
        if not target.embedded:
            broker.check()
        yield broker


def _run_until_done(
    feeder: Feeder,
    experiment: Experiment,
    algorithms: list[Algorithm],
    db: str,
    target: ExecutionTarget,
    on_progress: OnProgress,
) -> tuple[str, Counts]:
    store, embedded = feeder.store, target.embedded
    if embedded and unfinished(store, experiment.id):
        threads = experiments.most_threads(store, experiment.id)
        slots = target.slots or max(1, usable_cores() // threads)
        warn_if_crowded(slots, "--workers", threads)
        embedded.serve(Settings(db, embedded.url, slots, by_revision(algorithms), experiment.id))
    try:
        if not target.detach:
            Waiter(feeder, experiment, embedded, on_progress).wait()
        elif absent := missing_workers(store, feeder.feed()):
            note(absent)
    finally:
        if embedded:
            embedded.stop()  # first, for the last connection to close tidies SQLite's side files
    counts, _ = count_jobs(store, experiment.id)
    renamed = experiments.current(store, experiment) or experiment
    return renamed.name, counts
