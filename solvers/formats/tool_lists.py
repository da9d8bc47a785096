"""A line per part with its tools' numbers: `0:5,3,9#`."""

import re
from typing import NamedTuple

from solvers.formats.draft import Draft
from solvers.formats.faults import LineError, quoted
from solvers.formats.lines import Line
from solvers.formats.names import clean_name
from solvers.formats.options import ReadingOptions

_ENTRY = re.compile(r"(?P<part>[A-Za-z]{0,4} ?[0-9]+)\s*:(?P<tools>[^:#]*)#?")
_WORD = re.compile(r"[^,;\s]+")
_TOOL = re.compile(r"[A-Za-z]?[0-9]+(\.0+)?")
_MAX_TITLE_LINES = 2
_SAMPLE_LINES = 20  # at least half of these must be entries


class _Entry(NamedTuple):
    part: str
    tools: list[str]


def read_tool_lists(text: str, options: ReadingOptions) -> list[Draft] | None:
    numbered = enumerate(text.split("\n"), 1)
    lines = [Line(number, line.strip()) for number, line in numbered if line.strip()]
    start = _first_entry(lines)
    if start is None:
        return None
    body = lines[start:]
    example = body[0].text
    # Where lines end in #, one that does not has been cut short.
    ending = "#" if example.endswith("#") else ""
    needs: dict[str, list[str]] = {}
    for line in body:
        entry = _entry(line)
        if entry is None or not line.text.endswith(ending):
            expected = f"a part and its tools, like {quoted(example)}"
            raise LineError(f"expected {expected}, found {quoted(line.text)}", line.number)
        if entry.part in needs:
            fault = f'part "{entry.part}" is listed twice'
            raise LineError(f"{fault}; put all its tools on one line", line.number)
        needs[entry.part] = entry.tools
    return [Draft.from_names(needs, [line.number for line in body])]


def _first_entry(lines: list[Line]) -> int | None:
    """Its index, or None if the lines are in another format."""
    is_entry = [_entry(line) is not None for line in lines[:_SAMPLE_LINES]]
    if any(is_entry[: _MAX_TITLE_LINES + 1]) and sum(is_entry) >= len(is_entry) / 2:
        return is_entry.index(True)
    return None


def _entry(line: Line) -> _Entry | None:
    match = _ENTRY.fullmatch(line.text)
    if match is None:
        return None
    tools = _WORD.findall(match["tools"])
    if not all(map(_TOOL.fullmatch, tools)):
        return None
    return _Entry(match["part"], [clean_name(tool) for tool in tools])
