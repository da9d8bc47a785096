"""Shorthand in a list of names: ranges such as `T1-T3`, and remarks such as `T1 (worn)`."""

import re
from collections.abc import Mapping
from string import ascii_letters

from solvers.formats.faults import LineError, quoted
from solvers.formats.sheet.phrases import is_remark
from solvers.formats.sheet.words import TOOL_NUMBER, code_prefix

_LONGEST_RANGE = 200
_RANGE = re.compile(
    r"(?:(?:from|von|de|del|desde) )?"
    r"(?P<prefix>[^\W\d]{0,20}[-_ ]?)(?P<first>[0-9]{1,9})"
    r"(?: ?(?:[-–—…~:]|\.{2,3}) ?| (?:to|thru|through|bis|à|a|al|hasta) )"
    r"(?P<again>(?P=prefix))?(?P<last>[0-9]{1,9})"
)
_WITH_REMARK = re.compile(r"(?P<name>.+?) ?[(\[](?P<remark>[^()\[\]]*)[)\]]")
_SHORT_NUMBER = re.compile("[1-9][0-9]?")
_TIMES = r"[0-9]{1,2} ?[x×]|[x×] ?[0-9]{1,2}"
_ASIDE = re.compile(rf"{_TIMES}|new|neu|nouveau|nuev[ao]|[0-9]+ ?(?:pcs|stk)\.?", re.IGNORECASE)
_AROUND_NUMBER = re.compile(
    rf"(?:[0-9]{{1,2}} ?[x×*] ?|\()?({TOOL_NUMBER.pattern})(?: ?[x×] ?[0-9]{{1,2}}| ?[*?!).]+)?",
    re.IGNORECASE,
)


def without_remark(name: str) -> str:
    """Without a count or a remark. In `Drill (long)` the brackets belong to the name."""
    if number := _AROUND_NUMBER.fullmatch(name):
        return number[1]
    match = _WITH_REMARK.fullmatch(name) if name.endswith((")", "]")) else None
    if match is None or TOOL_NUMBER.search(match["remark"]):
        return name
    is_number = match["name"].isdecimal() or all(map(TOOL_NUMBER.fullmatch, match["name"].split()))
    is_aside = _ASIDE.fullmatch(match["remark"]) or is_remark(match["remark"])
    return match["name"] if is_number or is_aside else name


def ranges(lines: Mapping[str, int], in_lists: bool, are_alone: bool) -> dict[str, list[str]]:
    """The names that each range stands for. `lines` has all names of a column with their rows.

    `T1-T3` is a range. `T1-3` and `1-3` may be names, and are ranges only in lists of plain codes.
    `are_alone` says that each cell should hold a list, but that none does unless these are ranges.
    """
    matches = [match for name in lines if (match := _RANGE.fullmatch(name))]
    plain_prefixes = {code_prefix(name) for name in lines} if matches else set()
    all_ascend = all(_span(match) for match in matches if not match["again"])
    are_all_ranges = are_alone and len(matches) == len(lines) > 1 and all(map(_span, matches))
    found = {}
    for match in matches:
        prefix, digits = match["prefix"], len(match["first"])
        names = [f"{prefix}{number:0{digits}}" for number in _span(match)]
        is_code = code_prefix(f"{prefix}1") is not None
        has_siblings = prefix in plain_prefixes or (are_all_ranges and is_code and bool(prefix))
        has_member = any(name in lines for name in names)
        if match["again"]:
            is_range = has_siblings or has_member or bool(TOOL_NUMBER.match(match[0]))
            is_doubtful = False
        else:
            may_be_range = all_ascend and ":" not in match[0]
            is_range = may_be_range and in_lists and has_siblings
            is_doubtful = may_be_range and not is_range and (has_member or are_all_ranges)
        if is_doubtful or (is_range and not names):
            fault = f"cannot tell which names the range {quoted(match[0])} stands for"
            advice = "list them one by one, or write it with an underscore if it is one name"
            raise LineError(f"{fault}; {advice}", lines[match[0]])
        if is_range:
            found[match[0]] = names
    return found


def in_full(lists: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """The cells whose codes are cut short or spaced, as in `T2, 4`, `T2/4` and `T 2`, in full."""
    written = {name for names in lists.values() for name in names}
    if not any(map(TOOL_NUMBER.match, written)):
        return {}
    carried = {cell: _with_prefix_carried(names) for cell, names in lists.items()}
    changed = [cell for cell in lists if carried[cell] != lists[cell]]
    gained = [name for cell in changed for name in carried[cell] if name not in lists[cell]]
    are_known = not written.isdisjoint(gained) or len(set(gained)) > 1
    numbers_stand_alone = any(name.isdecimal() for names in carried.values() for name in names[:1])
    if numbers_stand_alone or not are_known:
        carried = dict(lists)
    closed = {name: name.replace(" ", "") for name in written if TOOL_NUMBER.fullmatch(name)}
    closed = {name: tight for name, tight in closed.items() if tight in written}
    full = {cell: [closed.get(name, name) for name in names] for cell, names in carried.items()}
    return {cell: names for cell, names in full.items() if names != lists[cell]}


def _with_prefix_carried(names: list[str]) -> list[str]:
    full, prefix, digits = [], "", 0
    for name in names:
        first, *others = name.split("/")
        numbers = [first.lstrip(ascii_letters), *others]
        are_listed = all(map(str.isdecimal, numbers)) and len(set(numbers)) == len(numbers)
        if TOOL_NUMBER.fullmatch(first) and (are_listed or not others):
            prefix = code_prefix(first) or ""
            digits = len(first) - len(prefix)
            full += [first, *(prefix + number for number in others)]
        elif _SHORT_NUMBER.fullmatch(name) or (name.isdecimal() and len(name) == digits > 1):
            full.append(prefix + name)
        else:
            full.append(name)
            prefix = ""
    return full


def _span(match: re.Match[str]) -> range:
    """The numbers of a range; none if it runs backwards or too far."""
    first, last = int(match["first"]), int(match["last"])
    return range(first, last + 1) if 0 < last - first < _LONGEST_RANGE else range(0)
