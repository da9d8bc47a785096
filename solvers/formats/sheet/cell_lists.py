"""Lists of names in one cell. A comma may part two names, or belong to one: `Drill 5,5 mm`.

The whole column is the evidence: which signs its cells use, and which names stand alone in it.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from solvers.formats.faults import LineError, quoted
from solvers.formats.names import clean_name
from solvers.formats.sheet.headings import BRACKETED
from solvers.formats.sheet.shorthand import in_full, ranges, without_remark
from solvers.formats.sheet.words import code_prefix, has_digit, has_tool_word

_SEMICOLON_OR_LIKE = re.compile(r"[;|\n]")
_COMMA = re.compile(r",(?![0-9])|(?<![0-9]),")
_DECIMAL_COMMA = re.compile(r"[0-9],[0-9]")
_AND = r" (?:and|und|et|y) "
_JOINER = re.compile(rf" ?[+&] ?| / | - |{_AND}|/(?=[^\W\d])")
_BETWEEN_CODES = re.compile(rf"{_AND}|(?!(?<=\bT) [0-9])[ ,/+&]+|(?<=[0-9])\. ?(?=[A-Za-z])")
_CHAINED_CODES = re.compile(r"([A-Za-z]{1,3})[0-9]+(?: ?- ?\1[0-9]+){2,}")
_HYPHEN = re.compile(" ?- ?")
_NUMBERS = re.compile(r"[0-9]+(?: ?- ?[0-9]+)*")
_WRAPPED = re.compile(r"[\[{]([^\[\]{}]*)[\]}]")
_QUOTES = re.compile(r"""(?:^|(?<=[, ]))['"]|['"](?=,|$)""")
_ELLIPSIS = re.compile(r"(?<=[0-9])[,;] ?(?:\.{3}|…)[,;]? ?(?=\w)")  # as in T1, ..., T3
_BULLET = re.compile(r"^(?:[-•*·] |•)")
_COMMA_ADVICE = (
    "put a space after each comma that does, or end a list with a semicolon if none does"
)


class Expect(Enum):
    """What the headings and the rows suggest that a cell holds."""

    ONE_NAME = auto()
    EITHER = auto()
    LIST = auto()


@dataclass
class Lists:
    names: dict[str, list[str]]  # in each distinct cell
    separators: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)


def split_cells(cells: Mapping[str, int], expect: Expect, noun: str = "tool") -> Lists:
    """`cells` has each distinct text with the row on which it first stands."""
    lists = Lists({cell: [_ELLIPSIS.sub("…", cell)] for cell in cells})
    _unwrap(lists)
    _split_at_semicolons(lists, expect)
    _split_at_commas(lists, cells, expect)
    _drop_remarks(lists)
    _split_codes(lists, expect)
    _split_at_joiners(lists, expect)
    _split_numbers_at_hyphens(lists, expect)
    _check_spaces(lists, cells, expect)
    _spell_out(lists, cells, expect, noun)
    _note_unsplit(lists, expect, noun)
    return lists


def _spell_out(lists: Lists, cells: Mapping[str, int], expect: Expect, noun: str) -> None:
    in_lists = expect is not Expect.ONE_NAME
    are_alone = expect is Expect.LIST and not lists.separators
    expanded = ranges(_first_lines(lists, cells), in_lists, are_alone)
    _replace(lists, expanded)
    if expanded:
        text, names = next(iter(expanded.items()))
        lists.notes.append(f"a range such as {quoted(text)} is read as {len(names)} {noun}s")
    completed = in_full(lists.names) if in_lists else {}
    lists.names.update(completed)
    _note_first_reading(lists, completed)


def _note_first_reading(lists: Lists, readings: Mapping[str, list[str]]) -> None:
    if readings:
        text, names = next(iter(readings.items()))
        others = " and so on" if len(readings) > 1 else ""
        lists.notes.append(f"{quoted(text)} is read as {quoted(', '.join(names))}{others}")


def _pieces(lists: Lists) -> list[str]:
    """The distinct names so far, which a later step may split further."""
    return list(dict.fromkeys(name for names in lists.names.values() for name in names))


def _first_lines(lists: Lists, cells: Mapping[str, int]) -> dict[str, int]:
    return {name: cells[cell] for cell, names in reversed(lists.names.items()) for name in names}


def _replace(lists: Lists, splits: Mapping[str, list[str]]) -> None:
    if splits:
        for cell, names in lists.names.items():
            lists.names[cell] = [new for name in names for new in splits.get(name, [name])]


def _split(text: str, separator: re.Pattern[str], lists: Lists | None = None) -> list[str]:
    """At each separator outside brackets. `lists` is told which signs were met."""
    masked = BRACKETED.sub(lambda match: "_" * len(match[0]), text)
    pieces, start = [], 0
    for match in separator.finditer(masked):
        pieces.append(text[start : match.start()])
        start = match.end()
        if lists and not match[0].strip().isalpha():
            lists.separators.add(match[0].strip(" ")[:1] or " ")
    return [name for name in map(clean_name, [*pieces, text[start:]]) if name]


def _split_all(lists: Lists, pieces: Iterable[str], separator: re.Pattern[str]) -> None:
    _replace(lists, {piece: _split(piece, separator, lists) for piece in list(pieces)})


def _are_codes(names: list[str], bare_numbers: bool) -> bool:
    """Whether they are a series such as T1 and T2."""
    prefixes = {code_prefix(without_remark(name)) for name in names}
    prefixes = {"T" if prefix == "T " else prefix for prefix in prefixes}
    if prefixes <= {"", "T"}:
        return bare_numbers or prefixes == {"T"}
    return len(prefixes) == 1 and None not in prefixes


def _unwrap(lists: Lists) -> None:
    """Programs export a list as ['T1', 'T2']. One such list shows that the column holds them."""
    wrapped = {cell: match[1] for cell in lists.names if (match := _WRAPPED.fullmatch(cell))}
    if any("," in inner for inner in wrapped.values()):
        _replace(lists, {cell: [_QUOTES.sub("", inner)] for cell, inner in wrapped.items()})


def _split_numbers_at_hyphens(lists: Lists, expect: Expect) -> None:
    """In 1-2-3 and 2-4 the hyphen is the separator: the lengths differ, and numbers recur."""
    pieces = _pieces(lists)
    if expect is not Expect.LIST or lists.separators or not all(map(_NUMBERS.fullmatch, pieces)):
        return
    chains = [_split(piece, _HYPHEN) for piece in pieces]
    numbers = [number for chain in chains for number in chain]
    lengths = set(map(len, chains))
    if len(lengths) > 1 and max(lengths) > 2 and len(set(numbers)) < len(numbers):
        _split_all(lists, pieces, _HYPHEN)


def _check_spaces(lists: Lists, cells: Mapping[str, int], expect: Expect) -> None:
    """Refuse "Drill Tap" beside "Tap Saw", where a word both starts and ends a cell."""
    if expect is not Expect.LIST or lists.separators or any(map(has_digit, cells)):
        return
    phrases = {cell: cell.split() for cell in cells if " " in cell}
    later_words = {word for words in phrases.values() for word in words[1:]}
    for cell, words in phrases.items():
        if words[0] in later_words and lists.names[cell] == [cell]:
            fault = f"cannot tell whether {quoted(cell)} is one name or several"
            advice = "put commas between the names, or end a list with a semicolon if it is one"
            raise LineError(f"{fault}; {advice}", cells[cell])


def _split_at_semicolons(lists: Lists, expect: Expect) -> None:
    whole_names = set(lists.names)
    for cell, (text,) in lists.names.items():
        names = _split(text, _SEMICOLON_OR_LIKE)
        is_list = _are_codes(names, bare_numbers=True) or whole_names.issuperset(names)
        if expect is Expect.ONE_NAME and not is_list:
            lists.names[cell] = [clean_name(text)]
        else:
            lists.names[cell] = [
                _BULLET.sub("", name) for name in _split(text, _SEMICOLON_OR_LIKE, lists)
            ]


def _split_at_commas(lists: Lists, cells: Mapping[str, int], expect: Expect) -> None:
    """Where some cells use semicolons, it takes more evidence that a comma parts two names."""
    with_semicolons = [cell for cell in cells if ";" in cell or "|" in cell]
    if expect is Expect.LIST and not with_semicolons:
        _check_decimal_commas(cells)
    with_commas = sum(bool(_COMMA.search(cell)) for cell in cells.keys() - with_semicolons)
    commas_prevail = not with_semicolons or with_commas > len(with_semicolons)
    beside_semicolons = {name for cell in with_semicolons for name in lists.names[cell]}
    pieces = _pieces(lists)
    alone = set(pieces)

    def is_list(piece: str) -> bool:
        if expect is not Expect.ONE_NAME and not with_semicolons:
            return True
        names = _split(piece, _COMMA)
        if _are_codes(names, bare_numbers=True) or alone.issuperset(names):
            return True
        if expect is Expect.ONE_NAME:
            return False
        if piece in beside_semicolons and piece in cells:
            return False
        if piece not in beside_semicolons and all(map(has_tool_word, names)):
            return True
        return commas_prevail or (piece not in beside_semicolons and not alone.isdisjoint(names))

    _split_all(lists, filter(is_list, filter(_COMMA.search, pieces)), _COMMA)


def _check_decimal_commas(cells: Mapping[str, int]) -> None:
    if any(", " in cell or "\n" in cell for cell in cells):
        return
    for cell, line in cells.items():
        codes = _split(cell.replace("-", " "), _BETWEEN_CODES)
        if _DECIMAL_COMMA.search(cell) and not _are_codes(codes, bare_numbers=True):
            fault = (
                f"cannot tell whether the comma between digits in {quoted(cell)} parts two names"
            )
            raise LineError(f"{fault}; {_COMMA_ADVICE}", line)


def _drop_remarks(lists: Lists) -> None:
    shortened = {
        piece: [short] for piece in _pieces(lists) if (short := without_remark(piece)) != piece
    }
    _replace(lists, shortened)
    _note_first_reading(lists, shortened)


def _split_codes(lists: Lists, expect: Expect) -> None:
    in_lists = expect is not Expect.ONE_NAME
    has_no_other_sign = expect is Expect.LIST and not lists.separators
    pieces = [piece for piece in _pieces(lists) if _BETWEEN_CODES.search(piece)]
    are_numbers = not any(re.search(r"[^\W\d]", piece) for piece in _pieces(lists))

    def is_list(piece: str) -> bool:
        names = _split(piece, _BETWEEN_CODES)
        if "-" in names:
            return False
        ends = [end for name in names for end in re.split("(?<=[0-9])[-–]", name)]
        is_fraction = "/" in piece and not are_numbers
        if _are_codes(ends, bare_numbers=in_lists and not is_fraction):
            return True
        return has_no_other_sign and all(map(code_prefix, names))

    _split_all(lists, filter(is_list, pieces), _BETWEEN_CODES)
    if any(map(_CHAINED_CODES.fullmatch, _pieces(lists))):
        _split_all(lists, filter(_is_chain_of_codes, _pieces(lists)), _HYPHEN)


def _is_chain_of_codes(piece: str) -> bool:
    return _are_codes(_split(piece, _HYPHEN), bare_numbers=False)


def _split_at_joiners(lists: Lists, expect: Expect) -> None:
    """At "and", "+" or "/" between words, if the names on either side also occur apart."""
    pieces = _pieces(lists)
    joined = {piece: _split(piece, _JOINER) for piece in pieces if _JOINER.search(piece)}
    joined = {
        piece: names
        for piece, names in joined.items()
        if " - " not in piece or not _are_codes(names, bare_numbers=True)  # that is a range
    }
    alone = set(pieces) - joined.keys()
    names_met = [name for names in joined.values() for name in names]
    recur = len(set(names_met)) < len(names_met) or not alone.isdisjoint(names_met)
    has_dashes = any(" - " in piece for piece in joined)
    is_the_sign = expect is Expect.LIST and not lists.separators and recur and not has_dashes

    def is_list(piece: str) -> bool:
        ends_list = expect is Expect.LIST and re.search(_AND, piece)
        if is_the_sign or alone.issuperset(joined[piece]):
            return True
        return bool(ends_list) and not alone.isdisjoint(joined[piece])

    _split_all(lists, filter(is_list, joined), _JOINER)


def _note_unsplit(lists: Lists, expect: Expect, noun: str) -> None:
    spaces_may_separate = expect is Expect.LIST and len(lists.names) > 1 and not lists.separators
    for name in _pieces(lists):
        has_sign = ";" in name or _COMMA.search(name) or _JOINER.search(name)
        if has_sign or (spaces_may_separate and " " in name):
            lists.notes.append(f"{quoted(name)} is read as one {noun}")
            return
