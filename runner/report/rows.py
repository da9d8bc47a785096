"""Rows as CSV or JSON."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TextIO


def write_csv(stream: TextIO, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_inert(row[column]) for column in columns] for row in rows)


def write_json_rows(stream: TextIO, rows: Iterable[Mapping[str, Any]]) -> None:
    """An array with a row on each line, written as the rows come."""
    stream.write("[")
    for number, row in enumerate(rows):
        stream.write(f"{',' if number else ''}\n{json.dumps(row)}")
    stream.write("\n]\n")


def json_text(data: object) -> str:
    return json.dumps(data, indent=2, allow_nan=False)


def _inert(value: object) -> object:
    """A spreadsheet would run such text as a formula. The apostrophe is its own mark for text."""
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(tuple("=+-@\t\r\n")) else value
