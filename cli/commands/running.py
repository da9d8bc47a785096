"""`launch`, `retry`, `cancel` and `worker`."""

import os
import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

from typer import Context, Exit, Option

from cli import options
from cli.terminal import command_line, duration, say, show
from runner.api import DEFAULT_DB, place_to_run
from solvers.errors import InputError, counted
from solvers.model.variant import MAX_MEGABYTES, checked_seconds, checked_whole
from storage.errors import redact

if TYPE_CHECKING:
    from runner.definition.grid import Options
    from runner.dispatch.launcher import OnProgress, Where
    from storage.progress import Counts


def launch(
    context: Context,
    grid: Annotated[
        str, Option(metavar="full|quick|FILE.toml", help="The paper's experiment, a small one, or yours.")
    ] = "full",
    instances: Annotated[
        list[str] | None, Option(metavar="PATH", help="A file, folder or glob, in place of the grid's. Repeatable.")
    ] = None,
    algorithm: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Run only this: one of `tlp-exp algorithms`, or FILE.py:FUNCTION. Repeatable."),
    ] = None,
    distance: Annotated[list[str] | None, Option(metavar="d1..d5", help="Use only this distance. Repeatable.")] = None,
    seed: Annotated[int | None, Option(metavar="S", help="The first seed. Default: the grid's, or 0.")] = None,
    repeats: Annotated[int | None, Option(metavar="N", help="Run everything with seeds S to S+N-1.")] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Each algorithm returns the best it has by then.")
    ] = None,
    name: Annotated[
        str | None, Option("--name", metavar="NAME", help="Default: the grid's name, marked if options change it.")
    ] = None,
    capacity: options.Capacity = None,
    rows: options.RowsAre = None,
    encoding: options.Encoding = None,
    timeout: options.Timeout = None,
    memory_limit: options.MemoryLimit = None,
    workers: options.Workers = None,
    detach: options.Detach = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Only count the jobs, and those already done.")] = False,
    db: options.Db = DEFAULT_DB,
    broker: options.Broker = None,
) -> None:
    """Run an experiment.

    Every algorithm runs on every instance, and the results go to the store. Jobs that it already has are not run
    again, so the same command resumes an interrupted experiment. Options override the grid.
    """
    more = context.args  # a shell turns `--instances data/*.txt` into one option and many arguments
    if more and not instances:
        raise InputError(f'unexpected "{more[0]}"; give a grid with --grid, and files with --instances')

    def chosen() -> "Options":
        from runner.definition.grid import Options

        return Options(
            grid=grid,
            instances=[*(instances or ()), *more],
            algorithm=algorithm or (),
            distance=distance or (),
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

    def run(where: "Where", on_progress: "OnProgress") -> tuple[str, "Counts"]:
        from runner.dispatch import launcher

        return launcher.launch(chosen(), db, where, on_progress)

    if dry_run:
        _dry_run(chosen(), db)
    else:
        _follow(run, db, broker, workers, detach)


def retry(
    name: options.Name = None,
    timeout: options.Timeout = None,
    memory_limit: options.MemoryLimit = None,
    allow: options.Allow = None,
    workers: options.Workers = None,
    detach: options.Detach = False,
    db: options.Db = DEFAULT_DB,
    broker: options.Broker = None,
) -> None:
    """Run failed and cancelled jobs again.

    They keep their limits unless you give new ones. Without --broker they run here; user code then needs --allow
    if the store is Postgres.
    """
    seconds = checked_seconds("timeout", timeout)
    megabytes = None if memory_limit is None else checked_whole("--memory-limit", memory_limit, 1, MAX_MEGABYTES)

    def run(where: "Where", on_progress: "OnProgress") -> tuple[str, "Counts"]:
        from runner.dispatch import launcher
        from storage.experiments import Limits

        return launcher.retry(name, Limits(seconds, megabytes), allow or [], db, where, on_progress)

    _follow(run, db, broker, workers, detach)


def cancel(name: options.Name = None, db: options.Db = DEFAULT_DB) -> None:
    """Stop an experiment.

    Its results stay, and jobs that another experiment needs go on. `launch` or `retry` takes it up again.
    """
    from storage import experiments
    from storage.progress import count_jobs
    from storage.store import Store

    with Store(db) as store:
        experiment = experiments.find_experiment(store, name)
        experiments.cancel(store, experiment.id)
        counts = count_jobs(store, experiment.id)[0]
    shared = f"; {counts.left:,} go on, for another experiment needs them" if counts.left else ""
    say(f"{experiment.name}: {counted(counts.cancelled, 'job')} cancelled, {counts.done:,} done{shared}")


def worker(
    concurrency: Annotated[int | None, Option(metavar="N", help="Jobs to run at once. Default: one per core.")] = None,
    allow: options.Allow = None,
    db: options.Db = DEFAULT_DB,
    broker: Annotated[
        str | None, Option(envvar="TLP_BROKER", metavar="URL", help="The redis:// or rediss:// URL. Needed.")
    ] = None,
) -> None:
    """Run jobs for a cluster, until stopped.

    Give it the same --broker and --db as `launch`. It may join or leave at any time; on SIGTERM or Ctrl-C it hands
    its jobs back. It runs the built-in algorithms, and no user code but what --allow names.
    """
    if not broker:
        raise InputError("a worker needs --broker or TLP_BROKER; for one machine, tlp-exp launch alone is enough")
    if any(redact(word) != word for word in sys.argv):
        # Forked children would show this command line too, so start again with the URLs in the environment.
        words = [
            *(f"--allow={code}" for code in allow or []),
            *([] if concurrency is None else [f"--concurrency={concurrency}"]),
        ]
        os.execve(
            sys.executable,
            [sys.executable, "-P", sys.argv[0], "worker", *words],
            os.environ | {"TLP_DB": db, "TLP_BROKER": broker},
        )

    from runner.definition.grid import allowed_algorithms
    from runner.worker.resources import usable_cores
    from runner.worker.serve import serve
    from runner.worker.settings import MAX_SLOTS, Settings
    from runner.worker.stopping import StopRequest
    from solvers.algorithms.registry import BUILT_IN

    slots = checked_whole("--concurrency", usable_cores() if concurrency is None else concurrency, 1, MAX_SLOTS)
    algorithms = [*BUILT_IN.values(), *allowed_algorithms(allow or [])]
    by_revision = {(algorithm.name, algorithm.revision): algorithm for algorithm in algorithms}
    serve(Settings(db, broker, slots, by_revision), StopRequest())
    say("worker stopped")


def _dry_run(chosen: "Options", db: str) -> None:
    from runner.definition.grid import resolve
    from storage.errors import NoStoreError
    from storage.experiments import count_stored
    from storage.store import Store

    definition = resolve(chosen).definition
    try:
        with Store(db) as store:
            stored = count_stored(store, definition)
        done, failed = stored["done"], stored["failed"]
    except NoStoreError:
        done = failed = 0
    sizes = (definition.instances, "instance"), (definition.variants, "variant"), (definition.seeds, "seed")
    product = " x ".join(counted(len(items), noun) for items, noun in sizes)
    show(f"{definition.name}: {counted(definition.jobs, 'job')} ({product})")
    waiting = f"; {failed:,} failed, and wait for tlp-exp retry" if failed else ""
    show(f"{done:,} already done, {definition.jobs - done - failed:,} to run{waiting}")


def _follow(
    run: Callable[["Where", "OnProgress"], tuple[str, "Counts"]],
    db: str,
    broker: str | None,
    workers: int | None,
    detach: bool,
) -> None:
    started = time.monotonic()
    try:
        with place_to_run(broker, workers, detach) as where:
            from cli.progress import Progress

            with Progress() as progress:
                name, counts = run(where, progress.update)
    except KeyboardInterrupt:
        carry_on = "the workers carry on, and the same command re-attaches" if broker else "the same command resumes"
        say(f"interrupted; the results so far are stored; {carry_on}")
        raise
    if detach and counts.left:
        say(f"{name}: {counts.left:,} of {counted(counts.total, 'job')} enqueued")
        say(f"Next: {command_line('status', name, db)}")
        return
    earlier = progress.before.done if progress.before else counts.done
    facts = [f"{counts.done:,} of {counted(counts.total, 'job')} done in {duration(time.monotonic() - started)}"]
    facts += [
        f"{number:,} {what}" for number, what in ((counts.failed, "failed"), (counts.cancelled, "cancelled")) if number
    ]
    if earlier:
        facts.append("nothing new to run" if earlier == counts.total else f"{earlier:,} were in the store already")
    say(f"{name}: {'; '.join(facts)}")
    if counts.failed:
        from cli.commands.watching import failure_lines
        from storage.experiments import find_experiment
        from storage.progress import failure_causes
        from storage.store import Store

        with Store(db) as store:
            say("\n".join(failure_lines(failure_causes(store, find_experiment(store, name).id)[:5])))
        status, again = (command_line(verb, name, db) for verb in ("status", "retry"))
        say(f"Next: {status} for the errors, {again} to run them again")
    else:
        say(f"Next: {command_line('report', name, db)}")
    if counts.done < counts.total:
        raise Exit(1)
