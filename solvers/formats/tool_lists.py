"""A line per part with its tools' numbers: `0:5,3,9#`."""

import re

from solvers.formats.draft import Draft, LineError
from solvers.formats.names import clean_name
from solvers.formats.options import Rows

_PART = re.compile(r"([A-Za-z]{0,4} ?[0-9]+)\s*:([^:#]*)(#?)")
_TOOL = re.compile(r"[A-Za-z]?[0-9]+(\.0+)?")


def read_tool_lists(text: str, rows: Rows | None) -> list[Draft] | None:
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    start = next((index for index, (_, line) in enumerate(lines[:3]) if _entry(line)), None)
    if start is None or 2 * sum(bool(_entry(line)) for _, line in lines[:20]) < len(lines[:20]):
        return None
    closed = lines[start][1].endswith("#")
    needs: dict[str, list[str]] = {}
    for number, line in lines[start:]:
        entry = _entry(line)
        if entry is None or (closed and not line.endswith("#")):
            raise LineError(
                f'expected a part and its tools, like "{lines[start][1][:40]}", found "{line[:40]}"', number
            )
        if entry[0] in needs:
            raise LineError(f'part "{entry[0]}" is listed twice', number)
        needs[entry[0]] = entry[1]
    return [Draft.from_names(needs, [number for number, _ in lines[start:]])]


def _entry(line: str) -> tuple[str, list[str]] | None:
    match = _PART.fullmatch(line)
    tools = re.findall(r"[^,;\s]+", match[2]) if match else []
    return (match[1], list(map(clean_name, tools))) if match and all(map(_TOOL.fullmatch, tools)) else None
