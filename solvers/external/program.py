"""An external program as an algorithm."""

import os
import shutil
import tempfile
from collections.abc import Collection, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from solvers.errors import AlgorithmError, InputError, unknown
from solvers.external.conventions import Conventions
from solvers.external.logbook import Logbook
from solvers.external.placeholders import OVERRIDABLE, RESERVED, SIZES, filled, placeholders_in
from solvers.external.revisions import checked_name, revision_of, unchanged
from solvers.external.sources import command_sources
from solvers.external.traces import most_uncounted
from solvers.external.transcript import Transcript
from solvers.external.verdict import outcome_of
from solvers.formats.matrix import matrix_text
from solvers.model.instance import Instance
from solvers.model.shop import is_plain
from solvers.model.solution import Outcome
from solvers.model.variant import Variant, new_variant
from solvers.notes import note

# An instance's own name is no part of a job's identity, so no result may depend on it.
_INSTANCE_NAME = "instance.txt"


class _JobFiles:
    """A job's places within its temporary folder. The instance is alone in its own."""

    def __init__(self, scratch: str) -> None:
        self.instance = Path(scratch, "input", _INSTANCE_NAME)
        self.output = Path(scratch, "output.txt")
        self.own_folder = Path(scratch, "work")
        self.instance.parent.mkdir()
        self.own_folder.mkdir()


@dataclass(frozen=True)
class Program:
    name: str
    revision: str
    command: tuple[str, ...]
    conventions: Conventions
    folder: Path  # its grid's
    sources: tuple[Path, ...] | None  # None if the user fixed the revision
    job_placeholders: tuple[str, ...]  # those that stand for no parameter
    texts: frozenset[str]  # its grid's text parameters: a store must not be able to supply others
    echoes: bool = False  # whether its output is passed on to standard error
    default_distance: None = None

    def variant(
        self, distance: str | None, parameters: Mapping[str, Any], time_limit: float | None
    ) -> Variant:
        if fault := self._placeholder_fault(list(parameters), time_limit):
            raise InputError(f"{self.name}: {fault}")
        return new_variant(self, distance, parameters, time_limit)

    def _placeholder_fault(self, parameters: list[str], time_limit: float | None) -> str | None:
        used = placeholders_in(self.command)
        known = [*self.job_placeholders, *parameters]
        if taken := set(parameters) & set(self.job_placeholders):
            return f"{{{min(taken)}}} is filled in for each job, so no parameter may have that name"
        if strange := used - set(known):
            return unknown("placeholder", min(strange), known)
        if unused := set(parameters) - used:
            return f"the command has no placeholder {{{min(unused)}}} for that parameter"
        if "time_limit" in used and time_limit is None:
            return "the command has {time_limit}, so set time_limit or give --time-limit"
        return None

    def check_fit(self, instance: Instance) -> None:
        if not self.conventions.pattern and not is_plain(instance):
            raise InputError(
                f"{self.name} gives only a count, which says nothing of stops or a tool table; "
                'give it a "pattern" for its sequence, or leave it out'
            )

    def prepare(self) -> None:
        """There is nothing to compile or import."""

    def run(
        self, instance: Instance, variant: Variant, seed: int, logbook: Logbook | None = None
    ) -> Outcome:
        """The end of its output goes into the logbook, where it outlasts this process."""
        self.check_fit(instance)
        logbook = logbook or Logbook()
        conventions = self.conventions
        scratch = tempfile.TemporaryDirectory(prefix="tlp-job-", ignore_cleanup_errors=True)
        with scratch, self._unchanged():
            files = _JobFiles(scratch.name)
            files.instance.write_text(self._instance_text(instance), "utf-8")
            arguments = self._arguments(files, instance, variant, seed)
            transcript = Transcript(
                arguments,
                conventions.patterns,
                file=self._output_file(files),
                most_timed=most_uncounted(instance.parts),
            )
            folder = files.own_folder if conventions.own_folder else self.folder
            with files.instance.open("rb") if conventions.stdin else nullcontext() as stdin:
                finished = transcript.record(
                    folder, variant.time_limit, stdin, logbook, echoes=self.echoes
                )
        return outcome_of(transcript, finished, conventions, instance, variant)

    def _unchanged(self) -> AbstractContextManager[None]:
        if self.sources is None:
            return nullcontext()
        description = _description(self.command, self.conventions)
        return unchanged(self.name, self.revision, description, self.sources)

    def _instance_text(self, instance: Instance) -> str:
        header = self.conventions.header
        return matrix_text(instance, header and filled(header, _sizes(instance)))

    def _output_file(self, files: _JobFiles) -> Path | None:
        if self.conventions.output_file:
            return files.own_folder / self.conventions.output_file
        is_named = "output" in self.job_placeholders and "output" in placeholders_in(self.command)
        return files.output if is_named else None

    def _arguments(
        self, files: _JobFiles, instance: Instance, variant: Variant, seed: int
    ) -> list[str]:
        of_job = {
            "instance": files.instance,
            "instance_dir": files.instance.parent,
            "instance_name": files.instance.name,
            "output": files.output,
            "grid_dir": self.folder,
            "seed": seed,
            "time_limit": variant.time_limit,
            **_sizes(instance),
        }
        values = {name: of_job[name] for name in self.job_placeholders}
        for name, value in variant.arguments.items():
            if not isinstance(value, int | float) and str(value) not in self.texts:
                grid = "the grid that this worker was given with --allow"
                raise AlgorithmError(f"the value of {name} is not in {grid}")
            values.setdefault(name, value)
        program, *arguments = (filled(argument, values) for argument in self.command)
        if self.conventions.own_folder and "/" in program:
            program = str(self.folder / program)
        return [program, *arguments]


def new_program(
    name: str,
    command: Sequence[str],
    conventions: Conventions,
    folder: Path,
    *,
    revision: str | None = None,
    parameters: Collection[str] = (),
    texts: Sequence[str] = (),
    watched: Sequence[Path] = (),
) -> Program:
    """`parameters` are the names of those that its grid gives it, and `texts` their values."""
    job_placeholders = (*RESERVED, *(word for word in OVERRIDABLE if word not in parameters))
    used = placeholders_in(command) & set(job_placeholders)
    if not conventions.stdin and not used & {"instance", "instance_dir"}:
        others = "{instance_dir}, or stdin = true"
        raise InputError(f"{name}: the command needs the placeholder {{instance}} or {others}")
    if conventions.output_file and "output" in used:
        raise InputError(f'{name}: give "output_file" or the placeholder {{output}}, not both')
    folder = Path(os.path.abspath(folder))
    named = command
    if "grid_dir" in used:
        named = [argument.replace("{grid_dir}", ".") for argument in command]
    sources = None if revision else (*command_sources(named, folder), *watched)
    if sources == () and shutil.which(command[0]):
        note(f'{name}: the command names no file, so list the files of the program under "watch"')
    return Program(
        name=checked_name(name),
        revision=revision or revision_of(_description(command, conventions), sources or ()),
        command=tuple(command),
        conventions=conventions,
        folder=folder,
        sources=sources,
        job_placeholders=job_placeholders,
        texts=frozenset(texts),
    )


def _description(command: Sequence[str], conventions: Conventions) -> list[str]:
    """What shapes a program's results, beside its files."""
    return [*command, *conventions.description()]


def _sizes(instance: Instance) -> dict[str, object]:
    return {name: getattr(instance, name) for name in SIZES}
