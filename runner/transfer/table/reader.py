"""Make an experiment of a CSV file. It is read twice, so that its rows are never all in memory."""

import hashlib
import json
import time
import unicodedata
from array import array
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from runner.definition.algorithms import MAX_VARIANTS
from runner.definition.instances import MAX_JOBS
from runner.transfer.incoming import Incoming, PlacedRow, check_definition
from runner.transfer.table import cells
from runner.transfer.table.instance_names import InstanceNames
from runner.transfer.table.layout import find_layout
from runner.transfer.table.seeds import NO_SEED, Seeds, number_runs
from solvers.algorithms.registry import find_built_in
from solvers.errors import InputError
from solvers.external.revisions import REVISION_DIGITS, checked_name
from solvers.formats.collect import collect
from solvers.formats.names import check_distinct
from solvers.formats.sources import Source
from solvers.model.instance import digest
from solvers.model.variant import Variant
from storage.definition import Definition

# A word processor changes these in some cells and not in others.
_AS_TYPED = str.maketrans("\u2018\u2019\u201c\u201d\u2013\u2014", "''\"\"--")


class _Run(NamedTuple):
    line: int
    instance: int  # its position among those given
    algorithm: str
    seed: int | None
    sequence: tuple[int, ...] | None
    switches: int | None
    seconds: float | None
    plan: str | None


def read_table(file: Path, paths: Sequence[str], reading: Mapping[str, Any]) -> Incoming:
    """The experiment has only those of the instances in `paths` that the file names."""
    table = _Table(file, paths, reading)
    variants, seeds, used = table.survey()
    grid = {"imported": file.name, "instances": list(paths), **reading, **seeds.provenance}
    definition = Definition(
        name=file.stem,
        instances=[table.instances[position] for position in sorted(used)],
        variants=list(variants.values()),
        seeds=seeds.span,
        grid=json.dumps(grid, ensure_ascii=False).encode(errors="replace").decode(),
    )
    check_definition(definition)
    return Incoming(definition, time.time(), table.rows(variants, seeds))


class _Table:
    def __init__(self, file: Path, paths: Sequence[str], reading: Mapping[str, Any]) -> None:
        self._file = file
        self._stamp = _stamp(file)
        self._layout = find_layout(file, reading.get("encoding"))
        self.instances = collect([Source(path, reading) for path in paths])
        self._names = InstanceNames(self.instances, paths)
        self._algorithms: dict[str, str] = {}  # by their spelling in the file
        self._first_spellings: dict[str, str] = {}

    def survey(self) -> tuple[dict[str, Variant], Seeds, set[int]]:
        """The variant of each algorithm, the seeds, and the positions of the instances in use."""
        algorithm_numbers: dict[str, int] = {}
        hashes: dict[str, int] = {}
        used = set()
        pairs, seeds, lines = array("q"), array("q"), array("q")
        for run in self._runs():
            number = algorithm_numbers.setdefault(run.algorithm, len(algorithm_numbers))
            if len(lines) >= MAX_JOBS or number >= MAX_VARIANTS:
                limits = f"{MAX_JOBS:,} rows or {MAX_VARIANTS:,} algorithms"
                raise InputError(f"{self._file} is past the limit of {limits}; split it")
            # A sum, so that the order of the rows does not count.
            hashes[run.algorithm] = hashes.get(run.algorithm, 0) + self._hash(run)
            used.add(run.instance)
            pairs.append(run.instance * MAX_VARIANTS + number)
            seeds.append(NO_SEED if run.seed is None else run.seed)
            lines.append(run.line)
        if not lines:
            raise InputError(f"{self._file} has no row below its header")
        check_distinct("algorithm", dict.fromkeys(algorithm_numbers))
        variants = {name: _variant(name, rows_hash) for name, rows_hash in hashes.items()}
        all_pairs = len(used) * len(variants)
        return variants, number_runs(str(self._file), pairs, seeds, lines, all_pairs), used

    def rows(self, variants: Mapping[str, Variant], seeds: Seeds) -> Iterator[PlacedRow]:
        fields = {name: asdict(variant) for name, variant in variants.items()}
        for run, seed in zip(self._runs(), seeds.by_row, strict=False):
            row = {
                **fields.get(run.algorithm, {}),
                "instance": self.instances[run.instance].name,
                "seed": int(seed),
                "status": "done",
                "cpu_seconds": run.seconds,
                "wall_seconds": run.seconds,
                "plan": run.plan,
            }
            if run.sequence is not None:
                row["sequence"] = " ".join([str(part + 1) for part in run.sequence])
            if run.switches is not None:
                row["switches"] = run.switches
            yield f"{self._file}, line {run.line}", row
        if _stamp(self._file) != self._stamp:
            raise InputError(f"{self._file} changed while it was being read; try again")

    def _runs(self) -> Iterator[_Run]:
        seconds = cells.SecondsColumn(self._layout.delimiter)
        for line, row in self._layout.rows():
            try:
                instance = self._names.position(row["instance"])
                yield _Run(
                    line=line,
                    instance=instance,
                    algorithm=self._algorithm(row["algorithm"]),
                    seed=cells.whole_number("seed", row.get("seed", "")),
                    sequence=cells.sequence(self.instances[instance], row.get("sequence", "")),
                    switches=cells.whole_number("switches", row.get("switches", "")),
                    seconds=seconds.read(row.get("seconds", "")),
                    plan=None if cells.is_blank(row.get("plan", "")) else row["plan"],
                )
            except InputError as error:
                raise InputError(f"{self._file}, line {line}: {error}") from None

    def _algorithm(self, spelt: str) -> str:
        """Theirs must not pass for one of ours in a report."""
        if spelt not in self._algorithms:
            name = unicodedata.normalize("NFC", " ".join(spelt.split()))
            name = self._first_spellings.setdefault(name.translate(_AS_TYPED), name)
            marked = f"{name} (imported)" if find_built_in(name) else name
            self._algorithms[spelt] = checked_name(marked)
        return self._algorithms[spelt]

    def _hash(self, run: _Run) -> int:
        instance = digest(self.instances[run.instance])
        content = instance, run.seed, run.sequence or run.switches, run.seconds
        text = repr(content) + "".join((run.plan or "").split())
        return int.from_bytes(hashlib.sha256(text.encode()).digest())


def _variant(name: str, rows_hash: int) -> Variant:
    """Its revision follows its rows, so two files' algorithms of one name never share a job.

    No worker has such a revision.
    """
    mark = hashlib.sha256(str(rows_hash).encode()).hexdigest()[:REVISION_DIGITS]
    return Variant(name, f"imported-{mark}", distance=None, parameters="{}", time_limit=None)


def _stamp(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_size, status.st_mtime_ns
