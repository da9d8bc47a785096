"""What `inspect` prints."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice

from cli.inspection import Inspection, ToolTable
from runner.reporting.printable import one_line
from solvers.errors import counted, listed
from solvers.formats.faults import quoted
from solvers.formats.layout import Layout, Role, runs
from solvers.model.objective import amount_text

_FIRST_PARTS = 10
_FIRST_TOOLS = 12  # of each part
_MOST_PLACES = 12  # of rows or cells that share a line
_MOST_COLUMNS = 3  # more neighbours with one role, as in a matrix, share a line
_SEPARATOR_NAMES = {" ": "spaces", "\n": "line breaks", "\t": "tabs"}


def inspection_text(found: Inspection) -> str:
    sections = [_sizes(found)]
    if found.layout:
        sections.append(_section("Layout", [*_layout(found.layout), *_catalogue(found)]))
    sections.append(_section("Parts", list(_first_parts(found))))
    if found.layout:
        sections.append(_section("Ignored", list(_ignored(found.layout)) or ["nothing"]))
    if table := found.tool_table:
        sections.append(_section(one_line(f"Tool table {table.file}"), list(_tool_table(table))))
    if found.oversized:
        sections.append(_section(_oversized_title(found), list(map(str, found.oversized))))
    if found.notes:
        sections.append(_section("Notes", found.notes))
    return "\n\n".join(sections)


def _section(title: str, lines: Sequence[str]) -> str:
    return "\n  ".join([f"{title}:", *map(one_line, lines)])


def _sizes(found: Inspection) -> str:
    sizes = f"{counted(len(found.needs), 'part')}, {counted(found.tools, 'tool')}"
    capacity = f"capacity {found.capacity}"
    if found.capacity is None:
        capacity = f"no capacity stated (every part fits in {found.least_capacity})"
    objective = ", fewest stops" if found.objective.name == "stops" else ""
    if found.objective.stop_cost:
        objective = f", stop cost {amount_text(found.objective.stop_cost, thousands=',')}"
    return one_line(f"{found.instance}: {sizes}, {capacity}{objective}")


def _tool_table(table: ToolTable) -> Iterator[str]:
    if table.layout.sheet:
        yield f'sheet "{table.layout.sheet}"'
    for column in table.layout.columns:
        yield f"column {column}: {column.role}"
    kinds = {
        "wide": [f'"{tool}" ({slots})' for tool, slots in table.slots.items()],
        "loaded": [f'"{tool}"' for tool in table.loaded],
        "fixed": [f'"{tool}"' for tool in table.fixed],
    }
    for kind, tools in kinds.items():
        number = counted(len(tools), f"{kind} tool")
        yield f"{number}: {listed(tools, _FIRST_TOOLS)}" if tools else f"no {kind} tools"


def _layout(layout: Layout) -> Iterator[str]:
    if layout.sheet:
        yield f'sheet "{layout.sheet}"'
    header = f"the header in row {layout.header_row}" if layout.header_row else "no header"
    yield f"{layout.form}, with {header}"
    spans = (f"{top} to {end}" if top < end else top for top, end in runs(layout.data_rows))
    yield f"data rows: {listed(spans, _MOST_PLACES)}"
    used = [column for column in layout.columns if column.role is not Role.IGNORED]
    for role, neighbours in groupby(used, key=lambda column: column.role):
        columns = list(neighbours)
        if len(columns) > _MOST_COLUMNS:
            yield f"{len(columns):,} columns, {columns[0]} to {columns[-1]}: {role}"
        else:
            yield from (f"column {column}: {role}" for column in columns)
    if layout.separators:
        signs = (_SEPARATOR_NAMES.get(sign, f'"{sign}"') for sign in layout.separators)
        yield f"lists are split at {' and '.join(signs)}"


def _catalogue(found: Inspection) -> list[str]:
    return [f"the tools' names are sets, listed in {found.tool_sets}"] if found.tool_sets else []


def _first_parts(found: Inspection) -> Iterator[str]:
    for position, (part, tools) in enumerate(islice(found.needs.items(), _FIRST_PARTS), 1):
        # In quotes, a list that was read as one tool does not pass for several.
        names = listed((f'"{tool}"' for tool in tools), _FIRST_TOOLS)
        yield f"{position:>2}. {part}: {names or 'no tools'}"
    if len(found.needs) > _FIRST_PARTS:
        yield f"and {len(found.needs) - _FIRST_PARTS:,} more, which --json lists"


def _ignored(layout: Layout) -> Iterator[str]:
    for column in layout.with_role(Role.IGNORED):
        yield f"column {column}: {column.reason}"
    for ignored in layout.ignored:
        example = f" ({quoted(ignored.example)})" if ignored.example else ""
        yield f"{listed(ignored.places, _MOST_PLACES)}{example}: {ignored.reason}"


def _oversized_title(found: Inspection) -> str:
    parts = f"{counted(len(found.oversized), 'part')} too large for the magazine"
    enough = f"--capacity {found.least_capacity} would do"
    if found.oversized_skipped:
        return f"Left out, {parts} ({enough})"
    if len(found.oversized) == len(found.needs):
        return f"{parts} ({enough})"
    return f"{parts} ({enough}, or give --skip-oversized)"
