"""Find the files that make up a user's algorithm."""

import ast
import glob
import os
import re
import shutil
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

from solvers.errors import InputError

# These differ from machine to machine, and are not the algorithm.
_INTERPRETER = re.compile(
    r"(python|pypy|perl|ruby)[0-9.]*|(ba|da|z)?sh|env|java|julia|node|dotnet|Rscript|octave|uv"
)
# In `--log=run.txt` the file is the program's output, and changes with every job. Only a whole
# word counts, or `--layout=a.ini` and `--catalog=tools.csv` could be edited unnoticed.
_OUTPUT_WORD = re.compile(
    r"(std|err|run|sol)?"
    r"(o|log|out|output|result|sol|solution|best|report|save|stat|statistic|status|trace|dump|write)s?"
    r"(file|path|to)?",
    re.IGNORECASE,
)
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+")  # as in --log-file, --logFile or LOG_FILE
_SOURCED = re.compile(r"(?:^|[;&|]|\bthen)[ \t]*(?:source|\.)[ \t]+([^;&|#\n]+)", re.MULTILINE)
_UP_TO_FOLDER_VARIABLE = re.compile(r".*[$`)}][^/]*/")  # as in $(dirname $0)/ or $HERE/
_SCRIPT_BYTES = 1 << 20  # read of each file, in search of what it sources


def watched_files(patterns: Sequence[str], folder: Path) -> list[Path]:
    """The files that a grid's `watch` names, by path, folder or glob."""
    files = []
    for pattern in map(os.path.expanduser, patterns):
        is_literal = os.path.exists(folder / pattern)
        names = [pattern] if is_literal else glob.glob(pattern, root_dir=folder, recursive=True)
        found = [file for name in sorted(names) for file in _files_in(folder / name)]
        if not found:
            raise InputError(f'watch: there is no file "{pattern}" in {os.path.abspath(folder)}')
        files += found
    return [Path(os.path.abspath(file)) for file in files]


def command_sources(command: Sequence[str], folder: Path) -> list[Path]:
    """The files that a command names, its program, and what its scripts import or source."""
    files = [folder / name for name in map(_path_in, command) if os.path.isfile(folder / name)]
    program = command[0]
    is_on_path = "/" not in program and not _INTERPRETER.fullmatch(program)
    if is_on_path and (found := shutil.which(program)):
        files.append(Path(found))
    sources = []
    for file in files:
        if file.suffix == ".py":
            sources += python_sources(file, file.parent)
        else:
            sources += _with_all_it_reads(file, partial(_sourced, working_folder=folder))
    for file in _module_files(command, folder):
        sources += python_sources(file, folder)
    return sources


def python_sources(file: Path, root: Path) -> list[Path]:
    """The file, and the files below `root` that it imports, directly or not."""
    return _with_all_it_reads(file, partial(_imported, root=root))


def _files_in(path: Path) -> list[Path]:
    below = sorted(path.rglob("*")) if path.is_dir() else [path]
    return [file for file in below if file.is_file() and "__pycache__" not in file.parts]


def _path_in(argument: str) -> str:
    """The part of an argument that may name an input: all of it, or a.ini in `--config=a.ini`."""
    option, _, value = argument.partition("=")
    names_output = any(map(_OUTPUT_WORD.fullmatch, _WORD.findall(option)))
    return value if value and not names_output else argument


def _module_files(command: Sequence[str], folder: Path) -> Iterator[Path]:
    """Those that `python -m NAME` would run."""
    for flag, name in pairwise(command):
        if flag == "-m":
            module = folder / name.replace(".", "/")
            files = Path(f"{module}.py"), module / "__main__.py", module / "__init__.py"
            yield from filter(os.path.isfile, files)


def _with_all_it_reads(file: Path, reads: Callable[[Path], set[Path]]) -> list[Path]:
    found = {file}
    waiting = [file]
    while waiting:
        new = reads(waiting.pop()) - found
        found |= new
        waiting += new
    return [file, *sorted(found - {file})]


def _sourced(script: Path, working_folder: Path) -> set[Path]:
    """The files that a shell script names after `source` or `.`."""
    try:
        with script.open("rb") as stream:
            start = stream.read(_SCRIPT_BYTES)
    except OSError:
        return set()
    if b"\0" in start:
        return set()
    paths = set()
    for words in _SOURCED.findall(os.fsdecode(start)):
        unquoted = words.replace('"', "").replace("'", "")
        if arguments := _UP_TO_FOLDER_VARIABLE.sub("", unquoted).split():
            paths |= {working_folder / arguments[0], script.parent / arguments[0]}
    return {Path(os.path.normpath(path)) for path in paths if os.path.isfile(path)}


def _imported(file: Path, root: Path) -> set[Path]:
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return set()
    modules: list[tuple[Path, str]] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            modules += [(root, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.level <= len(file.parents):
            start = file.parents[node.level - 1] if node.level else root
            modules += [(start, f"{node.module or ''}.{alias.name}") for alias in node.names]
    paths = set()
    for folder, dotted in modules:
        for name in filter(None, dotted.split(".")):
            paths |= {folder / f"{name}.py", folder / name / "__init__.py"}
            folder /= name
    return {path for path in paths if path.is_file()}
