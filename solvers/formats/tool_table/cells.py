"""The values in a tool table's columns."""

from solvers.formats.faults import LineError, quoted
from solvers.formats.layout import Role, address
from solvers.formats.marks import whole
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.tool_headings import role_of
from solvers.formats.sheet.words import CROSSES, TICKS, is_nothing, marked
from solvers.model.instance import MAX_CAPACITY

_NO_BESIDE_TICKS = {*CROSSES, "❌"}
_YES_BESIDE_N = {"o", "s"}  # oui and sí. Alone, an O may be a circle for "no".


def slots_in(table: Table, column: int, names: dict[int, str]) -> dict[int, int]:
    """By row, where the cell is filled. `names` are the rows' tools."""
    slots = {}
    for line, text in table.cells(column).items():
        if is_nothing(text):
            continue
        number, _, unit = text.partition(" ")
        is_unit = role_of(unit) is Role.SLOTS or role_of(f"{unit}s") is Role.SLOTS
        slots[line] = whole(number if is_unit else text) or 0
        if not 1 <= slots[line] <= MAX_CAPACITY:
            wanted = f"a whole number from 1 to {MAX_CAPACITY:,}"
            fault = f'the slots of "{names[line]}" must be {wanted}, not {quoted(text)}'
            raise LineError(f"cell {address(line, column)}: {fault}", line)
    return slots


def marks_in(table: Table, column: int, names: dict[int, str]) -> dict[int, bool]:
    """By row, where the cell is filled."""
    words = {text.lower() for text in table.texts([column])}
    role = table.columns[column].role
    marks = {}
    for line, text in table.cells(column).items():
        mark = _mark(text.lower(), words, role)
        if mark is None:
            fault = f'expected yes or no for whether "{names[line]}" is {role}'
            raise LineError(f"cell {address(line, column)}: {fault}, found {quoted(text)}", line)
        marks[line] = mark
    return marks


def _mark(word: str, column_words: set[str], role: Role) -> bool | None:
    if word in _NO_BESIDE_TICKS and column_words & TICKS:
        return False
    if word in _YES_BESIDE_N and (word == "s" or "n" in column_words):
        return True
    mark = marked(word)
    return True if mark is None and role_of(word) is role else mark
