"""JSON: a 0/1 `matrix` with its sizes, or `parts` that name their tools."""

import json
import re
from typing import Any

from solvers.errors import InputError
from solvers.formats.draft import Draft, LineError, NoInstanceError, matrix_draft, whole
from solvers.formats.names import check_distinct, clean_name
from solvers.formats.options import Rows
from solvers.model.instance import check_size

_PARTS, _TOOLS = ("n_jobs", "n_parts", "parts", "jobs", "n"), ("n_tools", "tools", "m")
_OPENING_COMMENTS = re.compile(r"\A(?:\s*+(?://|#).*+)++")
_CAPACITY = ("capacity", "magazine_size", "c")


def read_json(text: str, rows: Rows | None) -> list[Draft] | None:
    text = _OPENING_COMMENTS.sub(lambda comments: "\n" * comments[0].count("\n"), text)
    if not re.match(r'\s*(\{\s*("|\}|$)|\[\s*\[)', text):
        return None
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise LineError(f"damaged JSON: {error.msg}", error.lineno) from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"damaged JSON: {error}") from None
    fields = {key.strip().lower(): value for key, value in data.items()} if isinstance(data, dict) else {"matrix": data}
    named = fields.get("parts", fields.get("jobs"))
    if "matrix" in fields:
        return [_matrix(fields, rows)]
    if isinstance(named, dict):
        needs = {
            clean_name(part): list(map(clean_name, _cells(tools, f'part "{part}"'))) for part, tools in named.items()
        }
        if len(needs) != len(named):
            raise InputError("two parts have the same name")
        check_distinct("tool", {tool: None for tools in needs.values() for tool in tools})
        draft = Draft.from_names(needs)
        draft.capacity = _number(fields, _CAPACITY)
        return [draft]
    raise NoInstanceError('JSON with neither a "matrix" nor "parts" that name their tools')


def _matrix(fields: dict[str, Any], rows: Rows | None) -> Draft:
    parts, tools = _number(fields, _PARTS), _number(fields, _TOOLS)
    check_size(1 if parts is None else parts, tools or 0)
    if not isinstance(fields["matrix"], list):
        raise InputError('"matrix" must be a list of rows')
    said = str(fields.get("matrix_m", fields.get("rows", ""))).lower()
    rows = "parts" if said in _PARTS else "tools" if said in _TOOLS else rows
    table = [(None, _cells(row, f"row {number} of the matrix")) for number, row in enumerate(fields["matrix"], 1)]
    return matrix_draft(table, rows, parts=parts, tools=tools, capacity=_number(fields, _CAPACITY))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f'the key "{key}" occurs twice')
        found[key] = value
    return found


def _cells(values: object, what: str) -> list[str]:
    if not isinstance(values, list) or not set(map(type, values)) <= {str, int, float, bool}:
        raise InputError(f"{what} must be a list of names or numbers")
    return [str(value).strip() for value in values]


def _number(fields: dict[str, Any], keys: tuple[str, ...]) -> int | None:
    key = next((key for key in keys if fields.get(key) is not None), None)
    if key is None:
        return None
    number = whole(str(fields[key]).strip())
    if number is None:
        raise InputError(f'"{key}" must be a whole number, not {fields[key]!r:.40}')
    return number
