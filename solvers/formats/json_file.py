"""JSON: a 0/1 `matrix` with its sizes, or `parts` that name their tools."""

import json
import re
from typing import Any, TypeAlias

from solvers.errors import InputError
from solvers.formats.draft import Draft
from solvers.formats.faults import QUOTED_LENGTH, LineError, NoInstanceError
from solvers.formats.marks import check_stated_sizes, matrix_draft, whole
from solvers.formats.names import check_distinct, clean_name
from solvers.formats.neighbours import notes_on_unread, suggests_another_problem
from solvers.formats.options import ReadingOptions, Rows
from solvers.formats.text import visible, without_comments

_Fields: TypeAlias = dict[str, Any]  # the outermost object, with its keys in lower case

# Of several that a file has, the first counts.
_PARTS_KEYS = ("n_jobs", "n_parts", "parts", "jobs", "n")
_TOOLS_KEYS = ("n_tools", "tools", "m")
_CAPACITY_KEYS = ("capacity", "magazine_size", "c")

_OPENING_COMMENTS = re.compile(r"\A(?:\s*+(?://|#).*+)++")
_OBJECT_OR_MATRIX = re.compile(r'\s*(\{\s*("|\}|$)|\[\s*\[)')
_CELL_TYPES = {str, int, float, bool}


def read_json(text: str, options: ReadingOptions) -> list[Draft] | None:
    text = without_comments(text, _OPENING_COMMENTS)
    if not _OBJECT_OR_MATRIX.match(text):
        return None
    fields = _fields(text)
    if "matrix" in fields:
        key, draft = "matrix", _from_matrix(fields, options.get("rows"))
    else:
        key = "parts" if "parts" in fields else "jobs"
        if not isinstance(fields.get(key), dict):
            raise NoInstanceError('JSON with neither a "matrix" nor "parts" that name their tools')
        draft = _from_names(fields[key])
        draft.capacity = _number(fields, _CAPACITY_KEYS)
    unread = [other for other in fields if other != key and _may_matter(other, fields[other])]
    draft.notes += notes_on_unread(unread)
    return [draft]


def _may_matter(key: str, value: object) -> bool:
    """Whether an unread key holds more than a remark, such as a name or an author."""
    return bool(value) and (isinstance(value, list | dict) or suggests_another_problem(key))


def _fields(text: str) -> _Fields:
    try:
        data = json.loads(text, object_pairs_hook=_object_with_distinct_keys)
    except json.JSONDecodeError as error:
        raise LineError(f"damaged JSON: {error.msg}", error.lineno) from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"damaged JSON: {error}") from None
    if isinstance(data, list):
        return {"matrix": data}
    return {key.strip().lower(): value for key, value in data.items()}


def _object_with_distinct_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Left to itself, `json` would keep the last of two parts with one name, in silence."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f'the key "{key}" occurs twice; rename or delete one')
        found[key] = value
    return found


def _from_names(parts: dict[str, object]) -> Draft:
    needs = {}
    for part, tools in parts.items():
        name = _name(part)
        if name in needs:
            raise InputError(f'two parts have the same name, "{name}"; rename or delete one')
        needs[name] = [_name(tool) for tool in _cells(tools, f'part "{part}"')]
    check_distinct("tool", {tool: None for tools in needs.values() for tool in tools})
    return Draft.from_names(needs)


def _name(text: str) -> str:
    """JSON can spell characters that the file's own text was checked for, or cleaned of."""
    if "\0" in text:
        spelt = json.dumps(text[:QUOTED_LENGTH], ensure_ascii=False)
        raise InputError(f"the name {spelt} holds a NUL character; take it out")
    return clean_name(visible(text))


def _from_matrix(fields: _Fields, rows: Rows | None) -> Draft:
    parts = _number(fields, _PARTS_KEYS)
    tools = _number(fields, _TOOLS_KEYS)
    check_stated_sizes(parts, tools)
    matrix = fields["matrix"]
    if not isinstance(matrix, list):
        raise InputError('"matrix" must be a list of rows')
    numbered = enumerate(matrix, 1)
    table = [(None, _cells(row, f"row {number} of the matrix")) for number, row in numbered]
    capacity = _number(fields, _CAPACITY_KEYS)
    rows = _stated_rows(fields) or rows
    return matrix_draft(table, rows, parts=parts, tools=tools, capacity=capacity)


def _stated_rows(fields: _Fields) -> Rows | None:
    """A file may name the size that counts its rows, as in `"matrix_m": "N_JOBS"`."""
    size = str(fields.get("matrix_m", fields.get("rows", ""))).lower()
    if size in _PARTS_KEYS:
        return "parts"
    if size in _TOOLS_KEYS:
        return "tools"
    return None


def _cells(values: object, owner: str) -> list[str]:
    if not isinstance(values, list) or not set(map(type, values)) <= _CELL_TYPES:
        raise InputError(f"{owner} must be a list of names or numbers")
    return [str(value).strip() for value in values]


def _number(fields: _Fields, keys: tuple[str, ...]) -> int | None:
    key = next((key for key in keys if fields.get(key) is not None), None)
    if key is None:
        return None
    number = whole(str(fields[key]).strip())
    if number is None:
        found = repr(fields[key])[:QUOTED_LENGTH]
        raise InputError(f'"{key}" must be a whole number, not {found}')
    return number
