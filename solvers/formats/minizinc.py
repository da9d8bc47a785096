"""MiniZinc data: `J`, `T`, `C` and one two-dimensional array."""

import re

from solvers.formats.draft import Draft, LineError, at_line, matrix_draft
from solvers.formats.options import Rows
from solvers.model.instance import check_size

_COMMENT = re.compile(r"%[^\n]*|/\*.*?(?:\*/|$)", re.DOTALL)
_ARRAY = re.compile(r"\b(\w{1,60})\s*=\s*\[\|")
_SIZE = re.compile(r"\b([JTC])\s*=\s*([0-9]{1,30})(?:\.0+)?\s*;", re.IGNORECASE)


def read_minizinc(text: str, rows: Rows | None) -> list[Draft] | None:
    if "=" not in text or ";" not in text:
        return None
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    sizes = {name.upper(): int(value) for name, value in _SIZE.findall(text)}
    if not sizes.keys() & {"J", "T"}:
        return None
    check_size(sizes.get("J", 1), sizes.get("T", 0))
    array = _ARRAY.search(text)
    end = text.find("|]", array.end()) if array else -1
    if array is None or end < 0:
        raise LineError("expected an array such as job_tools = [| 1, 0 | 0, 1 |];", text.rstrip().count("\n") + 1)
    first = line = text.count("\n", 0, array.end()) + 1
    table = []
    for row in text[array.end() : end].split("|"):
        table.append((line + row[: len(row) - len(row.lstrip())].count("\n"), row.replace(",", " ").split()))
        line += row.count("\n")
    name = array[1].lower()
    rows = "parts" if name.startswith(("job", "part")) else "tools" if name.startswith("tool") else rows
    with at_line(first):
        return [matrix_draft(table, rows, parts=sizes.get("J"), tools=sizes.get("T"), capacity=sizes.get("C"))]
