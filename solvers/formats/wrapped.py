"""A matrix whose rows run over several lines, as a mail program or a narrow editor leaves them."""

from collections.abc import Sequence
from enum import IntEnum, auto
from typing import NamedTuple, TypeAlias

from solvers.errors import counted
from solvers.formats.faults import LineError

CellRows: TypeAlias = list[tuple[int, list[str]]]  # each row's line and cells


class Fit(IntEnum):
    """How well lines suit a shape. The same lines may also be joined to rows of another length."""

    IRREGULAR = auto()
    REGULAR = auto()  # each row fills its lines, but for the last
    LINE_PER_ROW = auto()


class Unwrapped(NamedTuple):
    table: CellRows
    fit: Fit


def joined(lines: CellRows, height: int, width: int) -> Unwrapped | None:
    """The matrix of this shape, if each of its rows starts on a new line.

    The right number of cells is not enough: one row may have lost a cell and another gained one.
    """
    if len(lines) == height and all(len(cells) == width for _, cells in lines):
        return Unwrapped(lines, Fit.LINE_PER_ROW)
    table: CellRows = []
    fit = Fit.REGULAR
    for pieces in _grouped(lines, width):
        lengths = [len(cells) for _, cells in pieces]
        if sum(lengths) != width:
            return None
        # A space at the start of a line may cost it one cell.
        if min(lengths[:-1], default=width) < max(lengths) - 1:
            fit = Fit.IRREGULAR
        table.append((pieces[0][0], [cell for _, cells in pieces for cell in cells]))
    return Unwrapped(table, fit) if len(table) == height else None


def reflowed(lines: CellRows, height: int, width: int) -> CellRows | None:
    """The matrix of this shape, if its cells fill equally long lines with no regard for rows."""
    lengths = [len(cells) for _, cells in lines]
    if sum(lengths) != height * width or max(lengths) != lengths[0] or len(set(lengths[:-1])) > 1:
        return None
    cells = [cell for _, its_cells in lines for cell in its_cells]
    starts = range(0, len(cells), width)
    return [(lines[start // lengths[0]][0], cells[start : start + width]) for start in starts]


def refuse_if_wrapped(lines: CellRows, tools: int, parts: int) -> None:
    """For a matrix of the wrong size. If its rows are wrapped, a line's length is no clue."""
    if len(lines) < 2 * tools - 1 or len(lines[0][1]) >= parts:
        return
    found = sum(len(cells) for _, cells in lines)
    sizes = f"{counted(parts, 'part')} and {counted(tools, 'tool')}"
    announced = f"the header announces {sizes}, so {counted(parts * tools, 'value')}"
    if found == parts * tools:
        fault = f"{announced}, but the row that starts here does not have {parts:,}"
    else:
        fault = f"{announced}, but the file has {found:,}"
    for pieces in _grouped(lines, parts):
        if sum(len(cells) for _, cells in pieces) != parts:
            raise LineError(fault, pieces[0][0])
    raise LineError(fault, lines[-1][0])


def _grouped(lines: CellRows, width: int) -> Sequence[CellRows]:
    """Each group of lines ends as soon as it holds `width` cells."""
    groups: list[CellRows] = []
    held = width
    for line in lines:
        if held >= width:
            groups.append([])
            held = 0
        groups[-1].append(line)
        held += len(line[1])
    return groups
