"""What is no code in a column of codes such as T1 and T2: a filler, a remark, or an unsplit list.

A short name is a tool. What reads like a sentence, or may fill up the rows, is refused.
"""

import re
from collections import Counter
from collections.abc import Collection, Mapping

from solvers.formats.faults import LineError, quoted
from solvers.formats.layout import Role
from solvers.formats.sheet.headings import folded
from solvers.formats.sheet.phrases import is_remark, is_speech, may_name_a_tool
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import (
    TOOL_NUMBER,
    code_prefix,
    has_tool_word,
    is_only_signs,
    marked,
)

_FEWEST_CODES = 3
_USUAL_SHARE = 2 / 3  # of the names must be codes of one kind before another stands out
_NUMBERS_WITHIN = re.compile(rf"\b{TOOL_NUMBER.pattern}\b")
_ONLY_JOINS = re.compile(r"(?:[ \\>·•→_]|->|=>|plus|then|dann|puis|luego)*")
_KIND = re.compile(
    r" (?:[A-Z]{1,2}|(?i:long|short|left|right|lang|kurz|links|rechts|court|larg[ao]|cort[ao]))"
)
_LONGEST_NAME = 2  # in words, if none of them is known


def usual_prefix(names: Collection[str]) -> str | None:
    """The "T" of names that are mostly T1, T2 and so on. None if they are no such series."""
    if any(map(TOOL_NUMBER.fullmatch, names)):
        names = {code for name in names for code in _NUMBERS_WITHIN.findall(name) or [name]}
    prefixes = Counter(map(code_prefix, names))
    prefix, count = prefixes.most_common(1)[0] if names else (None, 0)
    if prefix is None or has_tool_word(prefix):
        return None
    return prefix if count >= max(_FEWEST_CODES, _USUAL_SHARE * len(names)) else None


def without_strays(
    table: Table, lists: dict[str, list[str]], lines: Mapping[str, int], are_given: bool
) -> dict[str, list[str]]:
    """`lists` has each cell's names. In columns that the user gave, a doubtful name is a tool."""
    # Each name with the first cell that has it. The last cell's names come first.
    names = {name: cell for cell, listed in reversed(lists.items()) for name in listed}
    prefix = usual_prefix(names)
    if prefix is None:
        return lists
    suspects = _padding_suspects(table)
    # One arrow among lists with commas may be a range, and several only say the order.
    arrows = [name for name in names if ">" in name or "→" in name]
    may_be_range = len(arrows) == 1 and any(len(listed) > 1 for listed in lists.values())
    settled = {}
    for name in reversed(names):
        tools = _tools_in(name, prefix, names, may_pad=name in suspects)
        if may_be_range and name in arrows and len(tools or ()) == 2:
            tools = None
        if tools is None and not are_given:
            fault = f"cannot tell which tools {quoted(name)} stands for, as it is unlike the others"
            advice = "write only their names, or give --tool-column if it is the name of one"
            raise LineError(f"{fault}; {advice}", lines[names[name]])
        if tools is not None and tools != [name]:
            settled[name] = tools
    if settled:
        name, tools = next(iter(settled.items()))
        reading = f"is read as {quoted(', '.join(tools))}" if tools else "is taken for no tool"
        others = ", and so on" if len(settled) > 1 else ""
        table.notes.append(f"{quoted(name)} {reading}{others}")
    return {
        cell: [tool for name in listed for tool in settled.get(name, [name])]
        for cell, listed in lists.items()
    }


def _tools_in(name: str, prefix: str, names: Collection[str], may_pad: bool) -> list[str] | None:
    """The tools that a name stands for, in a column of codes. None if that is in doubt."""
    if prefix and name == "0":
        return []
    if code_prefix(name) is not None:
        return [name]
    start = rf"(?<![^\W\d]){re.escape(prefix)}" if prefix else r"(?<!\S)"
    code = re.compile(rf"{start}[0-9]+")
    codes = code.findall(name)
    rest = code.sub("", name)
    if not codes:
        return _tools_in_words(name, may_pad)
    if len(codes) > 1:
        return codes if prefix and _ONLY_JOINS.fullmatch(rest) else None
    is_set_off = rest.startswith((" ", ":", "/"))
    if _KIND.fullmatch(rest):
        return [name]
    if not is_set_off or not name.startswith(codes[0]):
        return None if is_remark(name) else [name]  # such as T4a or T4.1
    if is_remark(rest):
        return codes
    is_in_doubt = codes[0] in names or (rest.islower() and not may_name_a_tool(rest))
    return None if is_in_doubt else [name]


def _tools_in_words(text: str, may_pad: bool) -> list[str] | None:
    if has_tool_word(text) or not folded(text).isascii():  # we know no words in other scripts
        return [text]
    if may_name_a_tool(text):
        return None if is_speech(text) or is_remark(text) else [text]
    if is_remark(text) or is_only_signs(text):
        return []
    is_sentence = is_speech(text) or len(text.split()) > _LONGEST_NAME
    return None if is_sentence or may_pad or marked(text) else [text]


def _padding_suspects(table: Table) -> set[str]:
    """Texts that end several rows, in columns of tools that would have gaps without them."""
    columns = [column.number for column in table.layout.with_role(Role.TOOLS)]
    rows = [[row.get(column, "") for column in columns] for row in table.rows.values()]
    if len(columns) == 1 or not all(map(all, rows)):
        return set()
    ends = Counter(row[-1] for row in rows)
    inner = {text for row in rows for text in row if text != row[-1]}
    return {text for text, count in ends.items() if count > 1} - inner
