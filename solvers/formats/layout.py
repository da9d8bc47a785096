"""How a sheet is read, as a value that can be printed."""

from dataclasses import asdict, dataclass, field
from enum import StrEnum
from string import ascii_uppercase
from typing import Any

from solvers.errors import counted

_NAMED_COLUMNS = 3  # a summary names so many columns, and gives more as a range


class Form(StrEnum):
    PAIRS = "pairs"  # a row holds one part and one tool
    LISTS = "lists"  # a row holds several tools, or several parts
    MATRIX = "matrix"


class Role(StrEnum):
    PARTS = "parts"
    TOOLS = "tools"
    MARKS = "marks"  # a column of a matrix, which its heading names
    NEEDED = "needed"  # says whether its row counts
    CAPACITY = "capacity"
    SLOTS = "slots"  # this and the next two are a tool table's
    LOADED = "loaded"
    FIXED = "fixed"
    FILTER = "filter"  # named by --where
    IGNORED = "ignored"


@dataclass
class Column:
    number: int  # from 1
    heading: str
    role: Role
    reason: str = ""  # why it is ignored

    def __str__(self) -> str:
        return column_title(self.number, self.heading)


@dataclass(frozen=True)
class Ignored:
    """Rows or cells that are left out for one reason."""

    reason: str
    places: list[str]  # such as "row 7" or "C4"
    example: str  # the text at the first place


@dataclass
class Layout:
    sheet: str = ""  # empty for a text file
    form: Form = Form.PAIRS
    header_row: int | None = None
    columns: list[Column] = field(default_factory=list)  # all that hold anything
    rows_are: str = "parts"  # or "tools"
    separators: str = ""  # each of these characters parts the names in a list
    data_rows: list[int] = field(default_factory=list)
    ignored: list[Ignored] = field(default_factory=list)  # ignored columns are in `columns`

    def with_role(self, role: Role) -> list[Column]:
        return [column for column in self.columns if column.role is role]

    def ignore(self, place: str, text: str, reason: str) -> None:
        for ignored in self.ignored:
            if ignored.reason == reason:
                ignored.places.append(place)
                return
        self.ignored.append(Ignored(reason, [place], text))

    def summary(self) -> str:
        """One line, such as: parts from column A "Part", tools from column B "Tools"."""
        across = "tools" if self.rows_are == "parts" else "parts"
        sources = {
            "parts from": self.with_role(Role.PARTS),
            "tools from": self.with_role(Role.TOOLS),
            f"{across} marked in": self.with_role(Role.MARKS),
        }
        return ", ".join(f"{what} {_listed(found)}" for what, found in sources.items() if found)

    def as_json(self) -> dict[str, Any]:
        """Plain values. Each column gains its letter, and the data rows are [first, last] runs."""
        columns = [
            {"letter": column_letter(column.number), **asdict(column), "role": column.role.value}
            for column in self.columns
        ]
        return {
            "sheet": self.sheet,
            "form": self.form.value,
            "header_row": self.header_row,
            "columns": columns,
            "rows_are": self.rows_are,
            "separators": self.separators,
            "data_rows": runs(self.data_rows),
            "ignored": [asdict(ignored) for ignored in self.ignored],
        }


def column_letter(number: int) -> str:
    letters = ""
    while number:
        number, last = divmod(number - 1, len(ascii_uppercase))
        letters = ascii_uppercase[last] + letters
    return letters


def column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = len(ascii_uppercase) * number + ord(letter) - ord("A") + 1
    return number


def address(line: int, column: int) -> str:
    """A cell as a spreadsheet names it, such as C4."""
    return f"{column_letter(column)}{line}"


def column_title(number: int, heading: str) -> str:
    """A column as messages name it: its letter, and its heading if it has one."""
    return f'{column_letter(number)} "{heading}"' if heading else column_letter(number)


def runs(numbers: list[int]) -> list[list[int]]:
    """Ascending numbers as the first and the last of each unbroken run."""
    found: list[list[int]] = []
    for number in numbers:
        if found and found[-1][1] == number - 1:
            found[-1][1] = number
        else:
            found.append([number, number])
    return found


def _listed(columns: list[Column]) -> str:
    if len(columns) == 1:
        return f"column {columns[0]}"
    if len(columns) <= _NAMED_COLUMNS:
        return f"columns {', '.join(map(str, columns))}"
    return f"{counted(len(columns), 'column')}, {columns[0]} to {columns[-1]}"
