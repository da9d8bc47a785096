"""The name of each row of a list, which a row may take from the one above."""

from collections import Counter
from itertools import groupby

from solvers.formats.faults import LineError, quoted
from solvers.formats.names import clean_name
from solvers.formats.sheet.headings import Topic
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import is_ditto, is_only_signs, without_continued


def row_names(table: Table, key: int, noun: str) -> dict[int, str]:
    texts = table.texts([key])
    names = {text: clean_name(text) for text in texts}
    # "Lid (cont.)" is Lid, if the column has a Lid.
    names |= {text: names[short] for text in texts if (short := without_continued(text)) in names}
    signs = {text for text in texts if is_only_signs(text) and text.strip("-?")}
    repeating = {None, *signs, *_unknown_ditto(table, key)}  # None is an empty cell
    unresolved = set(filter(is_ditto, texts))
    found: dict[int, str] = {}
    continuing = []
    name = None
    for line, row in table.rows.items():
        text = row.get(key)
        if text in repeating and name is not None:
            continuing.append(line)
        elif text is None or text == "-" or text in unresolved:
            raise LineError(f"this row names no {noun}; add the name, or delete the row", line)
        else:
            name = names[text]
        found[line] = name
    if continuing:
        rows = f"rows without a {noun}, such as line {continuing[0]},"
        table.notes.append(f"{rows} are taken to continue the {noun} above")
    return found


def check_versions(table: Table, names: dict[int, str], members: list[int]) -> None:
    """Two revisions of a part are not made at once, so their tools must not be joined."""
    for column in set(table.about(Topic.VERSION)) & set(table.unused()):
        cells: dict[str, dict[str, set[str]]] = {}
        for line, version in table.cells(column).items():
            row = table.rows[line]
            listed = cells.setdefault(names[line], {}).setdefault(version, set())
            listed.update(row[at] for at in members if at in row)
        for name, versions in cells.items():
            if len(set(map(frozenset, versions.values()))) > 1:
                fault = f"{quoted(name)} has other tools for each value in {table.title(column)}"
                line = next(line for line in names if names[line] == name)
                raise LineError(f"{fault}; give each its own name, or keep one with --where", line)


def _unknown_ditto(table: Table, key: int) -> list[str]:
    """The only word in small letters, if it follows several names that each stand once."""
    cells = list(table.cells(key).values())
    small = [text for text in set(cells) if text.islower() and not any(map(str.isdigit, text))]
    if len(small) != 1 or cells[0] == small[0]:
        return []
    runs = Counter(text for text, _ in groupby(cells))
    others = [text for text in cells if text != small[0]]
    return small if runs[small[0]] > 1 and len(set(others)) == len(others) else []
