"""An external program as an algorithm. It runs without a shell, in a process group of its own."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from solvers.errors import InputError, unknown
from solvers.formats.matrix import matrix_text
from solvers.instance import Instance, checked_sequence
from solvers.notes import note
from solvers.user.revisions import check_unchanged, checked_name, command_sources, revision_of
from solvers.variant import AlgorithmError, Outcome, TimeLimitError, Variant, new_variant

GRACE = 0.5  # seconds to start and to print, after the time limit and again after SIGTERM

_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{(\w+)\}")
_OURS = ("instance", "seed", "time_limit")
_OUTPUT_READ = 8 << 20


@dataclass(frozen=True)
class Program:
    name: str
    revision: str
    command: tuple[str, ...]
    pattern: str
    first_part: int
    folder: Path  # where it runs
    sources: tuple[Path, ...] | None  # None if the user fixed the revision
    texts: frozenset[str]  # the text parameters in its grid: a store must not be able to supply others
    default_distance: None = None

    def variant(self, distance: str | None, parameters: Mapping[str, Any], time_limit: float | None) -> Variant:
        if distance is not None:
            raise InputError(f"{self.name} uses no distance")
        for name in sorted(set(parameters) & set(_OURS)):
            raise InputError(f"{self.name}: {{{name}}} is filled in for each job, so no parameter may have that name")
        used = {name for argument in self.command for name in _PLACEHOLDER.findall(argument) if name}
        known = [*_OURS, *parameters]
        for name in sorted(used - set(known)):
            raise InputError(f"{self.name}: {unknown('placeholder', name, known)}")
        for name in sorted(set(parameters) - used):
            raise InputError(f"{self.name}: the command has no placeholder {{{name}}} for that parameter")
        if "time_limit" in used and time_limit is None:
            raise InputError(f"{self.name}: the command has {{time_limit}}, so set time_limit or give --time-limit")
        return new_variant(self, None, parameters, time_limit)

    def prepare(self) -> None:
        if self.sources is not None:
            found = _revision(self.command, self.pattern, self.first_part, self.sources)
            check_unchanged(self.name, self.revision, found)

    def run(self, instance: Instance, variant: Variant, seed: int) -> Outcome:
        with tempfile.TemporaryDirectory(prefix="tlp-job-") as scratch:
            file, output, errors = (Path(scratch, name) for name in ("instance.txt", "stdout", "stderr"))
            file.write_text(matrix_text(instance))
            arguments = self._arguments(variant, {"instance": file, "seed": seed, "time_limit": variant.time_limit})
            status, cpu, wall, stopped = _execute(arguments, self.folder, output, errors, variant.time_limit)
            printed, complaint = _end_of(output, _OUTPUT_READ), _end_of(errors, 2000).strip()
        if status and not stopped:
            raise AlgorithmError(f"{self.name} {ending(status)}\n{complaint}".strip())
        if stopped:
            printed = printed[: printed.rfind("\n") + 1]  # the last line may be cut short
        matches = list(re.finditer(self.pattern, printed, re.MULTILINE))
        if not matches and stopped:
            raise TimeLimitError(f"{self.name} had printed no sequence at its time limit of {variant.time_limit:g} s")
        if not matches:
            raise AlgorithmError(f"the output of {self.name} does not match its pattern\n{printed[-500:]}".strip())
        numbers = re.findall(r"(?<![0-9])-?[0-9]{1,18}", matches[-1][1 if matches[-1].re.groups else 0] or "")
        try:
            return Outcome(checked_sequence(instance, map(int, numbers), self.first_part), cpu, wall)
        except InputError as error:
            raise AlgorithmError(f"{self.name} printed no valid sequence: {error}") from None

    def _arguments(self, variant: Variant, values: dict[str, object]) -> list[str]:
        for name, value in variant.arguments.items():
            if not isinstance(value, int | float) and str(value) not in self.texts:
                raise AlgorithmError(f"the value of {name} is not in the grid that this worker was given with --allow")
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
) -> Program:
    try:
        re.compile(pattern)
    except re.error as error:
        raise InputError(f"{name}: the pattern is no regular expression: {error}") from None
    if not any("{instance}" in argument for argument in command):
        raise InputError(f"{name}: the command needs the placeholder {{instance}}")
    folder = Path(os.path.abspath(folder))
    sources = None if revision else command_sources(command, folder)
    if sources == () and shutil.which(command[0]):
        note(f"{name}: the command names no file to watch, so set a new revision whenever the program changes")
    revision = revision or _revision(command, pattern, first_part, sources or ())
    return Program(checked_name(name), revision, tuple(command), pattern, first_part, folder, sources, frozenset(texts))


def ending(status: int) -> str:
    """How a process ended, from its return code."""
    if status >= 0:
        return f"exited with status {status}"
    return f"was killed by signal {-status} ({signal.strsignal(-status)})"


def _revision(command: Sequence[str], pattern: str, first_part: int, sources: Sequence[Path]) -> str:
    return revision_of([*command, pattern, str(first_part)], sources)


def _execute(
    arguments: list[str], folder: Path, output: Path, errors: Path, limit: float | None
) -> tuple[int, float, float, bool]:
    """The return code, the CPU and wall seconds, and whether the time limit ended the program."""
    with output.open("wb") as out, errors.open("wb") as err:
        started = time.perf_counter()
        try:
            process = subprocess.Popen(
                arguments, cwd=folder, stdin=subprocess.DEVNULL, stdout=out, stderr=err, process_group=0
            )
        except OSError as error:
            raise AlgorithmError(f'cannot run the program "{arguments[0]}": {error.strerror}') from None
    ended, at_limit = threading.Event(), list[float]()

    def enforce() -> None:
        if limit is not None and not ended.wait(limit + GRACE):
            at_limit.append(_tree_seconds(process.pid))  # its children's time is lost once they are killed
            _signal_group(process.pid, signal.SIGTERM)
            if not ended.wait(GRACE):
                _signal_group(process.pid, signal.SIGKILL)

    threading.Thread(target=enforce, daemon=True).start()
    try:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    finally:
        ended.set()
        _signal_group(process.pid, signal.SIGKILL)
    cpu = max([usage.ru_utime + usage.ru_stime, *at_limit])
    return process.returncode, cpu, time.perf_counter() - started, bool(at_limit)


def _tree_seconds(pid: int) -> float:
    import psutil

    seconds = 0.0
    with contextlib.suppress(psutil.Error):
        for process in [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]:
            with contextlib.suppress(psutil.Error):
                seconds += sum(process.cpu_times()[:4])
    return seconds


def _signal_group(group: int, number: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(group, number)


def _end_of(file: Path, size: int) -> str:
    with file.open("rb") as stream:
        stream.seek(max(0, file.stat().st_size - size))
        return stream.read(size).decode(errors="replace").replace("\r\n", "\n")
