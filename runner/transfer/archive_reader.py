"""Read an archive. Its members are read as streams, and never unpacked to disk."""

import io
import json
import os
import re
import zipfile
import zlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from pydantic import ValidationError

from runner.definition.instances import MAX_INSTANCES
from runner.transfer import archive_format
from runner.transfer.archive_format import GRID, MANIFEST, RESULTS, InstanceEntry, Manifest
from runner.transfer.incoming import (
    VARIANT_FIELDS,
    Incoming,
    PlacedRow,
    Row,
    check_definition,
    checked_seeds,
    checked_variant,
    first_fault,
    parsed_json,
)
from runner.transfer.records import MAX_RECORD_CHARACTERS, records
from solvers.errors import InputError, counted, listed
from solvers.model.instance import Instance, check_size
from solvers.model.shop import shop_keywords
from storage.definition import Definition
from storage.transfer.fields import FIELDS

# For what is held in memory whole.
_MAX_JSON_MIB = 32
_MAX_INSTANCES_MIB = 256

# Python unpacks the other methods without a bound on memory.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_ENCRYPTED = 1  # a bit of a member's flags
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError, OSError)

# Without one of these a row would lose its place in the grid, its result, its times or its host.
_NEEDED_COLUMNS = (
    *("instance", *VARIANT_FIELDS, "seed", "status"),
    *("sequence", "switches", "setups", "cpu_seconds", "wall_seconds", "host"),
)
_DELIMITERS = ",;\t"  # a spreadsheet may have saved the file again
_KINDS = {name: field.kind for name, field in FIELDS.items()}
_KINDS |= {"time_limit": float, "stop_cost": float}
_BOOLEANS = {"true": True, "false": False}


@contextmanager
def read_archive(file: Path) -> Iterator[Incoming]:
    with _reading(file):
        _check_size(os.path.getsize(file))
        zipped = zipfile.ZipFile(file)
    with zipped:
        with _reading(file):
            archive = _Archive(zipped)
            manifest = archive.manifest()
            definition = archive.definition(manifest)
        with closing(archive.rows(file, manifest.rows)) as rows:
            yield Incoming(definition, manifest.launched_at, rows)


@contextmanager
def _reading(file: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except _DAMAGE as error:
        reason = getattr(error, "strerror", None) or f"damaged, or no zip file ({error})"
        raise InputError(f"{file}: cannot be read: {reason}") from None


def _check_size(size: int) -> None:
    if size > archive_format.MAX_UNPACKED_BYTES:
        limit = f"{archive_format.MAX_UNPACKED_GIB} GiB"
        raise InputError(f"the archive is past the limit of {limit}, unpacked")


class _Archive:
    """`zipfile` gives no more of a member than its stated size, so those sizes can be relied on."""

    def __init__(self, zipped: zipfile.ZipFile) -> None:
        self._zipped = zipped
        _check_size(sum(member.file_size for member in zipped.infolist()))
        names = zipped.namelist()
        if len(set(names)) < len(names):
            raise InputError("two of its files have the same name")
        # Zipping the unpacked folder again puts that folder's name before every file's.
        manifests = [name for name in names if name.rpartition("/")[2] == MANIFEST]
        if len(manifests) != 1:
            raise InputError(
                f"not an archive of tlp-exp export, which has one {MANIFEST}. "
                "If it is a workbook, save it as CSV"
            )
        self._folder = manifests[0].removesuffix(MANIFEST)

    def manifest(self) -> Manifest:
        data = self._json(MANIFEST)
        found = data.get("format") if isinstance(data, dict) else None
        if isinstance(found, int) and found > archive_format.FORMAT:
            formats = f"format {found}; this one reads up to {archive_format.FORMAT}"
            raise InputError(f"it was written by a newer tlp-exp ({formats}); upgrade tlp-exp")
        try:
            return Manifest.model_validate(data)
        except ValidationError as error:
            raise InputError(f"{MANIFEST}: {first_fault(error)}") from None

    def definition(self, manifest: Manifest) -> Definition:
        size = sum(self._member(entry.file).file_size for entry in manifest.instances)
        if len(manifest.instances) > MAX_INSTANCES or size > _MAX_INSTANCES_MIB * 2**20:
            limits = f"{MAX_INSTANCES:,} files or {_MAX_INSTANCES_MIB} MiB"
            raise InputError(f"its instances are past the limit of {limits}")
        definition = Definition(
            name=manifest.name,
            instances=list(map(self._instance, manifest.instances)),
            variants=list(map(checked_variant, manifest.variants)),
            seeds=checked_seeds(manifest.first_seed, manifest.last_seed),
            grid=json.dumps(self._json(GRID)),
        )
        check_definition(definition)
        if manifest.rows > definition.jobs:
            raise InputError(f"{MANIFEST} lists more rows than the experiment has jobs")
        return definition

    def rows(self, file: Path, expected: int) -> Generator[PlacedRow, None, None]:
        with _reading(file), io.TextIOWrapper(self._open(RESULTS), "utf-8-sig", newline="") as text:
            header_line = text.readline(MAX_RECORD_CHARACTERS)
            delimiter = max(_DELIMITERS, key=header_line.count)
            header = _header(header_line.split(delimiter))
            # The writer puts no space after a delimiter, so a cell's own first space is kept.
            is_spaced = f"{delimiter} " in header_line
            lines = records(
                text, RESULTS, first_line=2, delimiter=delimiter, skipinitialspace=is_spaced
            )
            found = 0
            for found, (line, cells) in enumerate(_filled(lines), 1):
                yield f"{RESULTS}, line {line}", _row(header, cells)
                if found > expected:
                    break
            if found != expected:
                extent = "more" if found > expected else f"{found:,}"
                fault = f"{MANIFEST} lists {counted(expected, 'row')}, but it has {extent}"
                yield RESULTS, InputError(fault)

    def _member(self, name: str) -> zipfile.ZipInfo:
        try:
            return self._zipped.getinfo(self._folder + name)
        except KeyError:
            raise InputError(f"it lacks the file {name}") from None

    def _open(self, name: str) -> IO[bytes]:
        member = self._member(name)
        if member.flag_bits & _ENCRYPTED or member.compress_type not in _METHODS:
            raise InputError(f"{name} is encrypted, or not packed by the usual method (deflate)")
        return self._zipped.open(member)

    def _json(self, name: str) -> Any:
        size = self._member(name).file_size
        if size > _MAX_JSON_MIB * 2**20:
            raise InputError(f"{name} is past the limit of {_MAX_JSON_MIB} MiB")
        with self._open(name) as stream:
            return parsed_json(stream.read(size), name)

    def _instance(self, entry: InstanceEntry) -> Instance:
        with io.TextIOWrapper(self._open(entry.file), "utf-8-sig") as text:
            lines = records(text, "the matrix", delimiter=" ")
            try:
                words = (" ".join(cells).split() for _, cells in _filled(lines))
                return _matrix(words, entry)
            except InputError as error:
                raise InputError(f"{entry.file}: {error}") from None
            finally:
                lines.close()


def _header(cells: list[str]) -> list[str]:
    names = [_column_name(cell) for cell in cells]
    if missing := [name for name in _NEEDED_COLUMNS if name not in names]:
        raise InputError(f"the first line of {RESULTS} lacks the columns {listed(missing)}")
    if len(set(names)) < len(names):
        raise InputError(f"two columns of {RESULTS} have the same name")
    return names


def _column_name(cell: str) -> str:
    unquoted = cell.strip().strip('"').strip()
    return re.sub(r"[ -]", "_", unquoted.lower())


def _filled(lines: Iterable[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
    """Without the empty rows that editors and spreadsheets add."""
    return ((line, cells) for line, cells in lines if any(map(str.strip, cells)))


def _matrix(lines: Iterator[list[str]], entry: InstanceEntry) -> Instance:
    """Only in the writer's layout. The usual reader's guesses have no place in a check."""
    try:
        (parts,), (tools,), (capacity,) = (map(int, next(lines, [])) for _ in range(3))
    except ValueError:
        raise InputError("its first three lines must be the parts, tools and capacity") from None
    check_size(parts, tools)
    needs: list[list[int]] = [[] for _ in range(parts)]
    for tool in range(tools):
        marks = next(lines, [])
        if len(marks) != parts or not set(marks) <= {"0", "1"}:
            raise InputError(f"the row of tool {tool + 1} must be {parts} zeros and ones")
        for needed, mark in zip(needs, marks, strict=True):
            if mark == "1":
                needed.append(tool)
    if next(lines, None):
        raise InputError(f"it has more than {counted(tools, 'row')} of tools")
    shop = shop_keywords(entry.shop.model_dump_json() if entry.shop else None)
    return Instance(
        needs, capacity, tools=tools, name=entry.name, part_names=entry.part_names, **shop
    )


def _row(header: list[str], cells: list[str]) -> Row | InputError:
    if len(cells) != len(header):
        return InputError(f"it has {counted(len(cells), 'cell')}, not {len(header)}")
    return {
        name: _value(cell, _KINDS.get(name, str)) if cell else None
        for name, cell in zip(header, cells, strict=True)
    }


def _value(cell: str, kind: type) -> object:
    """A cell that is not of its kind stays text, for the checks to name."""
    if kind is str:
        return cell.removeprefix(archive_format.TEXT_MARK)
    if kind is bool:
        return _BOOLEANS.get(cell.lower(), cell)
    if kind is int:
        cell = cell.removesuffix(".0")  # as pandas writes a column that has blanks
    with suppress(ValueError):
        return kind(cell)
    return cell
