"""An external program as an algorithm."""

import os
import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from solvers.errors import AlgorithmError, CutShortError, InputError, TimeLimitError, unknown
from solvers.external.endings import ending, stopped_from_outside
from solvers.external.printed import Printed, Searched
from solvers.external.process import run_program
from solvers.external.revisions import checked_name, revision_of, unchanged
from solvers.external.sources import command_sources
from solvers.formats.matrix import matrix_text
from solvers.model.instance import Instance
from solvers.model.sequence import checked_sequence
from solvers.model.solution import Outcome
from solvers.model.variant import Variant, new_variant
from solvers.notes import note

_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{(\w+)\}")
_NUMBER = re.compile(r"(?<![0-9])-?[0-9]{1,18}")
_OURS = ("instance", "seed", "time_limit")
_SHOWN_CHARACTERS = 500


@dataclass(frozen=True)
class Program:
    name: str
    revision: str
    command: tuple[str, ...]
    pattern: str
    first_part: int
    folder: Path  # where it runs
    sources: tuple[Path, ...] | None  # None if the user fixed the revision
    texts: frozenset[str]  # its grid's text parameters: a store must not be able to supply others
    default_distance: None = None

    def variant(
        self, distance: str | None, parameters: Mapping[str, Any], time_limit: float | None
    ) -> Variant:
        if fault := self._placeholder_fault(list(parameters), time_limit):
            raise InputError(f"{self.name}: {fault}")
        return new_variant(self, distance, parameters, time_limit)

    def _placeholder_fault(self, parameters: list[str], time_limit: float | None) -> str | None:
        used = {name for word in self.command for name in _PLACEHOLDER.findall(word) if name}
        known = [*_OURS, *parameters]
        if taken := set(parameters) & set(_OURS):
            return f"{{{min(taken)}}} is filled in for each job, so no parameter may have that name"
        if strange := used - set(known):
            return unknown("placeholder", min(strange), known)
        if unused := set(parameters) - used:
            return f"the command has no placeholder {{{min(unused)}}} for that parameter"
        if "time_limit" in used and time_limit is None:
            return "the command has {time_limit}, so set time_limit or give --time-limit"
        return None

    def prepare(self) -> None:
        """There is nothing to compile or import."""

    def run(self, instance: Instance, variant: Variant, seed: int) -> Outcome:
        output, errors = Searched(self.pattern), Printed()
        with self._unchanged(), tempfile.TemporaryDirectory(prefix="tlp-job-") as scratch:
            file = Path(scratch, "instance.txt")
            file.write_text(matrix_text(instance))
            ours = {"instance": file, "seed": seed, "time_limit": variant.time_limit}
            arguments = self._arguments(variant, ours)
            finished = run_program(arguments, self.folder, output, errors, variant.time_limit)
        if finished.status and not finished.reached_limit:
            kind = CutShortError if stopped_from_outside(finished.status) else AlgorithmError
            raise kind(f"{self.name} {ending(finished.status)}\n{errors.end.strip()}".strip())
        match = output.last_match(whole_lines=finished.reached_limit)
        if match is None and finished.reached_limit:
            limit = f"its time limit of {variant.time_limit:g} s"
            raise TimeLimitError(f"{self.name} had printed no sequence at {limit}")
        if match is None:
            complaint = f"the output of {self.name} does not match its pattern"
            raise AlgorithmError(f"{complaint}\n{output.end[-_SHOWN_CHARACTERS:]}".strip())
        numbers = map(int, _NUMBER.findall(match))
        try:
            sequence = checked_sequence(instance, numbers, self.first_part)
        except InputError as error:
            raise AlgorithmError(f"{self.name} printed no valid sequence: {error}") from None
        return Outcome(sequence, finished.cpu_seconds, finished.wall_seconds)

    def _unchanged(self) -> AbstractContextManager[None]:
        if self.sources is None:
            return nullcontext()
        description = _description(self.command, self.pattern, self.first_part)
        return unchanged(self.name, self.revision, description, self.sources)

    def _arguments(self, variant: Variant, ours: Mapping[str, object]) -> list[str]:
        values = dict(ours)
        for name, value in variant.arguments.items():
            if not isinstance(value, int | float) and str(value) not in self.texts:
                grid = "the grid that this worker was given with --allow"
                raise AlgorithmError(f"the value of {name} is not in {grid}")
            values.setdefault(name, value)

        def fill(match: re.Match[str]) -> str:
            value = values[match[1]] if match[1] else match[0][0]
            return str(value).removesuffix(".0") if isinstance(value, float) else str(value)

        return [_PLACEHOLDER.sub(fill, argument) for argument in self.command]


def new_program(
    name: str,
    command: Sequence[str],
    pattern: str,
    folder: Path,
    *,
    first_part: int = 1,
    revision: str | None = None,
    texts: Sequence[str] = (),
    watched: Sequence[Path] = (),
) -> Program:
    try:
        re.compile(pattern)
    except re.error as error:
        raise InputError(f"{name}: the pattern is no regular expression: {error}") from None
    if not any("{instance}" in argument for argument in command):
        raise InputError(f"{name}: the command needs the placeholder {{instance}}")
    folder = Path(os.path.abspath(folder))
    sources = None if revision else (*command_sources(command, folder), *watched)
    if sources == () and shutil.which(command[0]):
        note(f'{name}: the command names no file, so list the files of the program under "watch"')
    revision = revision or revision_of(_description(command, pattern, first_part), sources or ())
    return Program(
        checked_name(name),
        revision,
        tuple(command),
        pattern,
        first_part,
        folder,
        sources,
        frozenset(texts),
    )


def _description(command: Sequence[str], pattern: str, first_part: int) -> list[str]:
    """What shapes a program's results, beside its files."""
    return [*command, pattern, str(first_part)]
