"""Import a source: check all of it, and only then write to our store."""

import os
import shlex
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from runner.definition.request import checked_experiment_name
from runner.transfer import PROOF_SECONDS
from runner.transfer.archive_reader import read_archive
from runner.transfer.checks import Fault, checked_jobs
from runner.transfer.incoming import Incoming
from runner.transfer.proofs import Proofs
from runner.transfer.store_reader import read_store
from runner.transfer.table.reader import read_table
from solvers.errors import InputError, counted, unknown
from solvers.formats.options import InstanceOptions
from solvers.formats.sheet.books.load import ZIP_START
from solvers.kinds import MAX_SECONDS, Number
from solvers.notes import note
from solvers.options import as_arguments
from storage.errors import NoStoreError, redact
from storage.locations import parse_location
from storage.store import Store
from storage.transfer.merge import Arrival, Merged, check_name, merge
from storage.transfer.staging import Spool

_SQLITE_START = b"SQLite format 3"
_FAULTS_SHOWN = 10
_MOST_MACHINES = 10_000


@dataclass(frozen=True)
class ImportRequest:
    source: str
    experiments: Sequence[str] = ()  # by default all
    name: str | None = None  # in our store
    # These two are for a CSV file.
    instances: Sequence[str] = ()
    reading: Mapping[str, Any] = field(default_factory=dict)  # checked `InstanceOptions`
    proof_seconds: float = PROOF_SECONDS  # for each instance


def import_results(request: ImportRequest, db: str) -> list[Merged]:
    if request.name is not None:
        checked_experiment_name(request.name)
    seconds = Number(0, MAX_SECONDS).checked("--proof-seconds", request.proof_seconds)
    with closing(Spool()) as spool:
        arrivals: list[Arrival] = []
        notes: list[str] = []
        with _read(request) as source:
            for incoming in source:
                name = checked_experiment_name(request.name or incoming.definition.name)
                # Their command may name code, so it is not offered as the way to repeat this.
                definition = replace(incoming.definition, name=name, command=_command(request))
                with suppress(NoStoreError), Store(db) as store:
                    check_name(store, definition)
                first = spool.jobs
                notes += [f"{name}: {text}" for text in _spool_jobs(incoming, spool, seconds)]
                launched_at = incoming.launched_at if incoming.launched_at > 0 else 0.0
                arrivals.append(Arrival(definition, launched_at, range(first, spool.jobs)))
        with Store(db, create=True) as store:
            merged = merge(store, arrivals, spool)
    for text in notes:
        note(text)
    return merged


@contextmanager
def _read(request: ImportRequest) -> Iterator[list[Incoming]]:
    """A file's kind is told from its first bytes."""
    is_file = "://" not in request.source
    file = Path(os.path.expanduser(request.source))
    if is_file and not os.path.exists(file):
        parse_location(request.source)  # which refuses a mistyped URL without showing it
    start = _first_bytes(file) if is_file else _SQLITE_START
    is_table = not start.startswith((_SQLITE_START, ZIP_START))
    if is_table and not request.instances:
        raise InputError(
            f"{request.source} is no archive and no store. "
            "If it is a CSV file of results, give its instances' files with --instances"
        )
    if start.startswith(ZIP_START):
        with read_archive(file) as incoming:
            _refuse_table_options(request)
            if others := set(request.experiments) - {incoming.definition.name}:
                raise InputError(unknown("experiment", min(others), [incoming.definition.name]))
            yield [incoming]
    elif is_table:
        yield [read_table(file, request.instances, request.reading)]
    else:
        _refuse_table_options(request)
        with read_store(request.source, request.experiments) as experiments:
            if request.name is not None and len(experiments) > 1:
                cure = "say which, as in tlp-exp import SOURCE EXPERIMENT --name NAME"
                raise InputError(f"--name is for one experiment, not {len(experiments)}; {cure}")
            yield experiments


def _first_bytes(file: Path) -> bytes:
    try:
        if file.exists() and not file.is_file():
            raise InputError(f"{file} is not a file; give an archive, a store or a CSV file")
        with file.open("rb") as stream:
            return stream.read(len(_SQLITE_START))
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None


def _refuse_table_options(request: ImportRequest) -> None:
    if request.instances or request.reading:
        flag = next(iter(as_arguments(InstanceOptions, request.reading)), "--instances")
        raise InputError(f"{flag} is for a CSV file; {redact(request.source)} has its own")


def _command(request: ImportRequest) -> str:
    source = "URL" if "://" in request.source else request.source  # no URL is ever stored
    words = ["tlp-exp", "import", source, *request.experiments]
    for path in request.instances:
        words += ["--instances", path]
    words += as_arguments(InstanceOptions, request.reading)
    if request.proof_seconds != PROOF_SECONDS:
        words += ["--proof-seconds", f"{request.proof_seconds:g}"]
    if request.name is not None:
        words += ["--name", request.name]
    return shlex.join(words).encode(errors="replace").decode()


def _spool_jobs(incoming: Incoming, spool: Spool, proof_seconds: float) -> list[str]:
    """Returns what the user should know of them, once they are stored."""
    proofs = Proofs(incoming.definition.instances, proof_seconds)
    faults: list[Fault] = []
    tally = Counter[str]()
    for job in checked_jobs(incoming):
        if isinstance(job, Fault):
            faults.append(job)
            if len(faults) > _FAULTS_SHOWN:
                break
        elif not job.is_copy and not faults:
            values = job.values
            if values["status"] == "done":
                proofs.settle(job.instance, values)
                tally["unverified"] += values["sequence"] is None
            else:
                tally["unfinished"] += 1
                if values["status"] != "failed":  # or a live worker would start on it
                    values["status"] = "cancelled"
            spool.add(job.instance, job.variant, values)
            if len(spool.workers) > _MOST_MACHINES:
                raise InputError(f"the source names over {_MOST_MACHINES:,} machines")
    _refuse(faults)
    lowered = (
        f"of optimality or of a bound lowered to what was proved here in {proof_seconds:g} s per "
        "instance; for more, delete the experiment and import it with a higher --proof-seconds"
    )
    remarks = [
        (tally["unverified"], "result", "without a sequence, and so not verified"),
        (tally["unfinished"], "job", "without a result in the source; importing starts none"),
        (proofs.lowered, "claim", lowered),
    ]
    return [f"{counted(number, noun)} {remark}" for number, noun, remark in remarks if number]


def _refuse(faults: list[Fault]) -> None:
    if len(faults) == 1:
        raise InputError(f"{faults[0]}; nothing was imported")
    if faults:
        more = ["and more"] if len(faults) > _FAULTS_SHOWN else []
        lines = ["nothing was imported, for these are wrong:", *faults[:_FAULTS_SHOWN], *more]
        raise InputError("\n  ".join(map(str, lines)))
