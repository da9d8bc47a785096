"""What a user may say about how to read an instance file."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, TypeAlias, TypedDict, cast

from solvers.kinds import AnyPath, Choice, FilePath, Several, Switch, Text, TextOrWhole, Whole
from solvers.model.instance import MAX_CAPACITY
from solvers.model.objective import ObjectiveOptions, objective_of
from solvers.options import Option, checked_options

Rows: TypeAlias = Literal["parts", "tools"]

# The options that name a second file, and what messages call that.
SIDE_FILES = {"tool_sets": "the catalogue of tool sets", "tool_table": "the tool table"}

_MAX_ROW = 1_048_576  # the last row of an Excel sheet


class ReadingOptions(TypedDict, total=False):
    """For every command and function that reads instance files, and a grid's `[[instances]]`."""

    capacity: Annotated[
        int | None,
        Option(
            Whole(1, MAX_CAPACITY),
            "The magazine's slots; also replaces the files' if all state one.",
            "C",
        ),
    ]
    rows: Annotated[
        Rows | None,
        Option(Choice(("parts", "tools")), "What a matrix's rows are, if it does not say."),
    ]
    encoding: Annotated[
        str | None,
        Option(Text(), "The code page of a file that is not Unicode, such as cp1251.", "NAME"),
    ]
    problem: Annotated[
        str | int | None,
        Option(TextOrWhole(), "Which problem or sheet, in a file that holds several.", "LABEL"),
    ]
    part_column: Annotated[
        str | None,
        Option(Text(), "The heading or letter of a table's column of parts.", "COLUMN"),
    ]
    tool_column: Annotated[
        str | Sequence[str] | None,
        Option(
            Several(Text()),
            "The heading or letter of a column of tools, or a range such as C:H. Repeatable.",
            "COLUMN",
        ),
    ]
    header_row: Annotated[
        int | None,
        Option(Whole(0, _MAX_ROW), "The row of a table's headings, or 0 if it has none.", "ROW"),
    ]
    where: Annotated[
        str | Sequence[str] | None,
        Option(
            Several(Text()),
            "Keep only a table's rows that have this value. Repeatable.",
            "COLUMN=VALUE",
        ),
    ]
    tool_sets: Annotated[
        AnyPath | None,
        Option(FilePath(), "The parts name tool sets, and this file lists their tools.", "FILE"),
    ]
    tool_table: Annotated[
        AnyPath | None,
        Option(FilePath(), "A table with the columns Tool, and Slots, Loaded or Fixed.", "FILE"),
    ]
    skip_oversized: Annotated[
        bool,
        Option(Switch(), "Leave out, and list, the parts that need more than the magazine holds."),
    ]


class InstanceOptions(ReadingOptions, ObjectiveOptions, total=False):
    """For a file by itself. A grid has one objective for all its instances."""


def checked_reading(given: Mapping[str, object]) -> InstanceOptions:
    options = checked_options(InstanceOptions, given)
    objective_of(options)  # its two options may contradict each other
    return cast(InstanceOptions, options)
