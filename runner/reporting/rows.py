"""Rows as CSV or JSON."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from math import isnan
from typing import Any, TextIO

_FORMULA_STARTS = "=", "+", "-", "@", "\t", "\r", "\n"


class _UnixLines:
    """Takes the rows of a csv.writer, and ends each with a line feed alone.

    Told to end them so itself, csv may leave a carriage return in a cell unquoted.
    A reader then starts a new row there, and might run what follows as a formula.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, row: str) -> None:
        self._stream.write(row.removesuffix("\r\n") + "\n")


def write_csv(
    stream: TextIO, columns: Sequence[str], rows: Iterable[Mapping[str, Any]], delimiter: str = ","
) -> None:
    writer = csv.writer(_UnixLines(stream), delimiter=delimiter)
    writer.writerow(columns)
    writer.writerows([_inert(row[column]) for column in columns] for row in rows)


def write_json_rows(stream: TextIO, rows: Iterable[Mapping[str, Any]]) -> None:
    """An array with a row on each line, written as the rows come."""
    stream.write("[")
    for number, row in enumerate(rows):
        separator = ",\n" if number else "\n"
        stream.write(separator + json.dumps(row))
    stream.write("\n]\n")


def write_json_with_rows(
    stream: TextIO, data: Mapping[str, Any], key: str, rows: Iterable[Mapping[str, Any]]
) -> None:
    """An object whose last member is the rows, which are never all in memory."""
    stream.write(json_text(data).removesuffix("\n}") + f",\n  {json.dumps(key)}: ")
    write_json_rows(stream, rows)
    stream.write("}\n")


def or_null(value: float) -> float | None:
    """JSON has no NaN."""
    return None if isnan(value) else value


def with_nulls(values: Iterable[float]) -> list[float | None]:
    return list(map(or_null, values))


def json_text(data: object) -> str:
    return json.dumps(data, indent=2, allow_nan=False)


def _inert(value: object) -> object:
    """A spreadsheet would run some text as a formula. The apostrophe is its own mark for text."""
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value
