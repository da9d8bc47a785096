"""`launch`, `retry` and `cancel`."""

import time
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from typer import Context, Exit, Option

from cli import options
from cli.commands.watching import failure_lines
from cli.terminal import command_line, duration, say, show
from runner.cluster_file import Whereabouts
from runner.definition.options import JobLimits, LaunchOptions
from runner.definition.request import Request
from runner.dispatch.target import ExecutionTarget, execution_target
from solvers.errors import InputError, counted
from solvers.options import checked_options
from storage.errors import NoStoreError

if TYPE_CHECKING:
    from runner.dispatch.waiter import OnProgress
    from storage.progress import Counts

_CAUSES_SHOWN = 5

Grid: TypeAlias = Annotated[
    str,
    Option(metavar="full|quick|FILE.toml", help="The paper's experiment, a small one, or yours."),
]
Workers: TypeAlias = Annotated[
    int | None,
    Option(metavar="N", help="Jobs at once here, without --broker. Default: cores / threads."),
]
Detach: TypeAlias = Annotated[
    bool, Option("--detach", help="Return once the jobs are enqueued. Needs a cluster.")
]
DryRun: TypeAlias = Annotated[
    bool, Option("--dry-run", help="Only count the jobs, and those already done.")
]
Try: TypeAlias = Annotated[
    bool, Option("--try", help="Run one job here, show what it prints, and store nothing.")
]
Mistimed: TypeAlias = Annotated[
    bool,
    Option("--mistimed", help="Also the runs that were starved of CPU or overran their limit."),
]


@options.declaring(LaunchOptions, after="grid")
def launch(
    context: Context,
    grid: Grid = "full",
    workers: Workers = None,
    detach: Detach = False,
    dry_run: DryRun = False,
    try_one: Try = False,
    db: options.Db = None,
    broker: options.Broker = None,
    cluster: options.Cluster = None,
    **given: Any,
) -> None:
    """Run an experiment.

    Every algorithm runs on every instance, and the results go to the store. Jobs that it already
    has are not run again, so the same command resumes an interrupted experiment. Options override
    the grid.
    """
    # A shell turns `--instances data/*.txt` into one option and many arguments.
    if more := context.args:
        if not given["instances"]:
            cure = "give a grid with --grid, and files with --instances"
            raise InputError(f'unexpected "{more[0]}"; {cure}')
        given["instances"] += more
    request = Request(grid, given)
    if try_one:
        if dry_run or detach:
            raise InputError("--try runs one job here, so leave out --dry-run and --detach")
        from cli.trial import show_trial

        show_trial(request, workers)
        return
    where = Whereabouts(db, broker, cluster)

    def run(db: str, target: ExecutionTarget, on_progress: "OnProgress") -> tuple[str, "Counts"]:
        from runner.dispatch import launcher

        return launcher.launch(request, db, target, on_progress)

    if dry_run:
        _dry_run(request, where.store())
    else:
        _follow(run, where, workers, detach)


@options.declaring(JobLimits, after="name")
def retry(
    name: options.Name = None,
    mistimed: Mistimed = False,
    allow: options.Allow = None,
    workers: Workers = None,
    detach: Detach = False,
    db: options.Db = None,
    broker: options.Broker = None,
    cluster: options.Cluster = None,
    **given: Any,
) -> None:
    """Run failed and cancelled jobs again.

    They keep their limits unless you give new ones. Without --broker they run here. User code then
    needs --allow, unless the store is a SQLite file that names it.
    """
    limits = checked_options(JobLimits, given)

    def run(db: str, target: ExecutionTarget, on_progress: "OnProgress") -> tuple[str, "Counts"]:
        from runner.dispatch import launcher
        from storage.definition import Limits

        return launcher.retry(
            name, Limits(**limits), allow or [], db, target, on_progress, mistimed=mistimed
        )

    _follow(run, Whereabouts(db, broker, cluster), workers, detach, has_reruns=mistimed)


def cancel(
    name: options.Name = None, db: options.Db = None, cluster: options.Cluster = None
) -> None:
    """Stop an experiment.

    Its results stay, and jobs that another experiment needs go on. `launch` or `retry` takes it up
    again.
    """
    from storage import experiments
    from storage.progress import count_jobs
    from storage.store import Store

    with Store(Whereabouts(db, cluster=cluster).store()) as store:
        experiment = experiments.find_experiment(store, name)
        experiments.cancel(store, experiment.id)
        counts, _ = count_jobs(store, experiment.id)
    outcome = f"{counted(counts.cancelled, 'job')} cancelled, {counts.done:,} done"
    if counts.left:
        outcome += f"; {counts.left:,} go on, for another experiment needs them"
    say(f"{experiment.name}: {outcome}")


def _dry_run(request: Request, db: str) -> None:
    from runner.definition.grid import resolve
    from storage.definition import count_stored
    from storage.store import Store

    definition = resolve(request).definition
    try:
        with Store(db) as store:
            stored = count_stored(store, definition)
    except NoStoreError:
        stored = Counter()
    factors = [
        counted(len(definition.instances), "instance"),
        counted(len(definition.variants), "variant"),
        counted(len(definition.seeds), "seed"),
    ]
    show(f"{definition.name}: {counted(definition.jobs, 'job')} ({' x '.join(factors)})")
    done, failed = stored["done"], stored["failed"]
    waiting = f"; {failed:,} failed, and wait for tlp-exp retry" if failed else ""
    show(f"{done:,} already done, {definition.jobs - done - failed:,} to run{waiting}")


def _follow(
    run: Callable[[str, ExecutionTarget, "OnProgress"], tuple[str, "Counts"]],
    where: Whereabouts,
    workers: int | None,
    detach: bool,
    *,
    has_reruns: bool = False,
) -> None:
    """Show a run's progress, then how it ended and what to do next."""
    started = time.monotonic()
    db, broker = where.services()
    try:
        with execution_target(broker, workers, detach) as target:
            from cli.progress import Progress

            with Progress() as progress:
                name, counts = run(db, target, progress.update)
    except KeyboardInterrupt:
        sequel = "the same command resumes"
        if broker:
            sequel = "the workers carry on, and the same command re-attaches"
        say(f"interrupted; the results so far are stored; {sequel}")
        raise
    if detach and counts.left:
        say(f"{name}: {counts.left:,} of {counted(counts.total, 'job')} enqueued")
        say(f"Next: {command_line('status', name, where)}")
        return
    done_before = (progress.before or counts).done
    say(f"{name}: {_outcome(counts, done_before, time.monotonic() - started)}")
    rerun_trouble = _rerun_trouble(name, where, started, has_reruns)
    if rerun_trouble:
        say(rerun_trouble)
    _say_closing_lines(name, counts, where)
    if counts.done < counts.total or rerun_trouble:
        raise Exit(1)


def _rerun_trouble(name: str, where: Whereabouts, started: float, has_reruns: bool) -> str:
    """Any launch or retry may have taken up the reruns that an earlier command left unfinished."""
    from runner.dispatch.status import rerun_failures
    from storage.experiments import find_experiment
    from storage.store import Store

    with Store(where.store()) as store:
        experiment = find_experiment(store, name)
        failures = rerun_failures(store, experiment, since=started)
    if has_reruns and experiment.cancelled and not failures:
        return "cancelled, so the jobs that did not run again keep their earlier results"
    return failures


def _outcome(counts: "Counts", done_before: int, seconds: float) -> str:
    facts = [f"{counts.done:,} of {counted(counts.total, 'job')} done in {duration(seconds)}"]
    if counts.failed:
        facts.append(f"{counts.failed:,} failed")
    if counts.cancelled:
        facts.append(f"{counts.cancelled:,} cancelled")
    if done_before == counts.total:
        facts.append("nothing new to run")
    elif done_before:
        facts.append(f"{done_before:,} were in the store already")
    return "; ".join(facts)


def _say_closing_lines(name: str, counts: "Counts", where: Whereabouts) -> None:
    from runner.reporting.disputes import dispute_caveat
    from storage.disputes import disputed_results
    from storage.experiments import find_experiment
    from storage.progress import failure_causes
    from storage.scope import WHOLE
    from storage.store import Store

    with Store(where.store()) as store:
        experiment = find_experiment(store, name)
        disputed = disputed_results(store, {experiment.id: WHOLE})
        causes = failure_causes(store, experiment.id) if counts.failed else []
    for caveat in dispute_caveat(disputed):
        say(caveat)
    if not counts.failed:
        say(f"Next: {command_line('report', name, where)}")
        return
    say("\n".join(failure_lines(causes[:_CAUSES_SHOWN])))
    status = command_line("status", name, where)
    if experiment.imported_at:  # `retry` leaves most of its jobs alone
        say(f"Next: {status} for the errors")
        return
    again = command_line("retry", name, where)
    say(f"Next: {status} for the errors, {again} to run them again")
