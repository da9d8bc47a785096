"""Columns that say, row by row, whether the part needs the tool."""

import re

from solvers.errors import InputError
from solvers.formats.faults import LineError, quoted
from solvers.formats.layout import Role
from solvers.formats.sheet.contents import check_crosses
from solvers.formats.sheet.headings import Topic, folded, mentions_need
from solvers.formats.sheet.phrases import is_remark
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import NUMBER, marked

_NEGATION = re.compile(r"\b(?:not|non|no|nicht|pas|unused|unneeded|skip|omit|exclu\w+)\b")
_CHOSEN = re.compile(
    "x|ok|mark(?:ed)?|tick|select(?:ed)?|chosen|include[ds]?|assigned|active?|aktiv|auswahl|"
    "(?:aus)?gewahlt|zugeordnet|actif|choisi|selectionne|affecte|activ[ao]|(?:seleccion|asign)ad[ao]"
)


def is_needed(text: str) -> bool | None:
    """None if the cell says neither."""
    mark = marked(text)
    return True if mark is None and NUMBER.fullmatch(text) else mark


def needed_columns(table: Table, key: int, members: list[int]) -> list[int]:
    found = []
    for column in table.unused():
        topic = table.meaning(column).topic
        if topic is Topic.NEEDED or (topic is Topic.TOOLS and asks_if_needed(table, column)):
            _spell_out_only_mark(table, column)
            if _holds_answers(table, column):
                found.append(column)
        elif len(members) == 1 and _picks_pairs(table, column, key, members[0]):
            if _NEGATION.search(folded(table.heading(column))):
                fault = (
                    f"cannot tell which rows count, by the marks in column {table.title(column)}"
                )
                raise InputError(f'{fault}; mark those that do, in a column "Needed"')
            found.append(column)
    for column in found:
        check_crosses(table, [column])
        marks = f"only the rows marked in column {table.title(column)}"
        table.notes.append(f"{marks} are taken for needs")
    table.use(found, Role.NEEDED)
    return found


def _spell_out_only_mark(table: Table, column: int) -> None:
    """One word or sign in some rows, and nothing in the others, is a mark whatever it says."""
    cells = table.cells(column)
    lines = [line for line, text in cells.items() if is_needed(text) is not False]
    words = {cells[line].casefold() for line in lines}
    if len(words) != 1 or len(lines) == len(table.rows):
        return
    (word,) = words
    if is_needed(word) is None and not re.search(r"[\d\s?]", word) and not is_remark(word):
        for line in lines:
            table.fill(line, column, "x")


def _holds_answers(table: Table, column: int) -> bool:
    """A column "Required" may also hold dates or amounts. Marks mixed with words are refused."""
    texts = table.texts([column])
    if all(marked(text) is None for text in texts):
        return False
    if strays := {text for text in texts if is_needed(text) is None}:
        line, _ = table.first_place([column], strays)
        expected = f'expected yes or no under "{table.heading(column)}"'
        raise LineError(f"{expected}, found {quoted(table.rows[line][column])}", line)
    return True


def _picks_pairs(table: Table, column: int, key: int, member: int) -> bool:
    """Whether it is a count that is 0 for some of a part's tools, or a matrix written as pairs."""
    topic = table.meaning(column).topic
    says_chosen = bool(_CHOSEN.fullmatch(folded(table.heading(column))))
    if topic not in (Topic.UNKNOWN, Topic.QUANTITY) and not says_chosen:
        return False
    texts = {row.get(column, "") for row in table.rows.values()}
    answers = {text: is_needed(text) for text in texts}
    if set(answers.values()) != {True, False}:
        return False

    pairs, answers_by_name, answers_by_member = set(), set(), set()
    name = ""
    for row in table.rows.values():
        name = row.get(key, name)
        answer = answers[row.get(column, "")]
        pairs.add((name, row.get(member)))
        answers_by_name.add((name, answer))
        answers_by_member.add((row.get(member), answer))
    names = {name for name, _ in pairs}
    if len(answers_by_name) == len(names):  # it says something of the whole part
        return False
    if topic is Topic.QUANTITY and len(table.cells(column)) == len(table.rows):
        return True
    if says_chosen:
        return True
    members = {other for _, other in pairs}
    has_every_pair = len(pairs) == len(names) * len(members)
    return has_every_pair and len(answers_by_member) > len(members)


def asks_if_needed(table: Table, column: int) -> bool:
    """Whether it is a column such as "Tool needed" that holds answers, and no tools."""
    if not mentions_need(table.heading(column)):
        return False
    texts = table.texts([column])
    has_words = any(marked(text) and not text.isdecimal() for text in texts)
    return has_words and all(marked(text) is not None for text in texts)
