"""The public sets' format: `n m c`, then a 0/1 row per tool. Also a bare matrix, and several problems in a file."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from solvers.errors import InputError, counted
from solvers.formats.draft import Draft, LineError, at_line, mark, matrix_draft, whole
from solvers.formats.options import Rows
from solvers.model.instance import Instance, check_size

Line: TypeAlias = tuple[int, str]

_NUMERIC = re.compile(r'["\s]*[-+]?[0-9][-+0-9.,;"\seE]*')
_FILLED = re.compile(r'[^\s,;"]')
_PROSE = re.compile(r"[^0-9]{3}|\W*[^\W\d_]{2}|[#%/=*-]")
_BLANK_CELL = re.compile(r"(?:^|[,;\t]) *[,;\t]|[,;\t] *$", re.MULTILINE)
_PROBLEM = re.compile(r"problem\s+([0-9]{1,9})\s*:?", re.IGNORECASE)
_SETTING = re.compile(r"\b([nmc])\s*=\s*([0-9]{1,30})\b", re.IGNORECASE)


def read_matrix(text: str, rows: Rows | None) -> list[Draft] | None:
    lines = _lines(text)
    if all(map(_is_marks, lines[:3])) and _BLANK_CELL.search(text):
        return None  # a bare matrix with empty cells, which is a sheet
    start = next((index for index, (_, line) in enumerate(lines[:20]) if _NUMERIC.fullmatch(line)), None)
    if start is None or (start and sum(bool(_NUMERIC.fullmatch(line)) for _, line in lines[:50]) <= start):
        return None
    title, lines = lines[:start], _without_footer([line for line in lines[start:] if line[1][0] not in "#%"])
    first = _cells(lines[0][1])
    if not _is_bare(lines):
        header = 3 if len(first) == 1 else 1
        return [_after_header(_header(lines[:header]), lines[:header][-1][0], lines[header:], rows)]
    settings = _settings(title)
    if settings.keys() >= {"n", "m"}:
        return [_after_header((settings["n"], settings["m"], settings.get("c")), title[-1][0], lines, rows)]
    if title and len(_cells(title[-1][1])) == len(first) and re.search("[,;\t]", title[-1][1]):
        return None  # the columns have names
    return [matrix_draft([(number, _cells(line)) for number, line in lines], rows)]


def read_problems(text: str, rows: Rows | None) -> list[Draft] | None:
    """`n=`, `m=` and `c=`, then `problem 1:` and its matrix, `problem 2:` and so on."""
    if not _SETTING.search(text, 0, 2000):
        return None
    lines = _lines(text)
    starts = [index for index, (_, line) in enumerate(lines) if _PROBLEM.fullmatch(line)]
    settings = _settings(lines[: starts[0]]) if starts else {}
    if not settings.keys() >= {"n", "m"}:
        return None
    drafts: dict[str, Draft] = {}
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        number, label = lines[start][0], _PROBLEM.sub(r"\1", lines[start][1])
        body = _without_footer([line for line in lines[start + 1 : end] if line[1].strip("-=")])
        try:
            if label in drafts:
                raise InputError("this number is used twice")
            drafts[label] = _after_header((settings["n"], settings["m"], settings.get("c")), number, body, rows)
        except InputError as error:
            raise LineError(f"problem {label}: {error}", getattr(error, "line", number)) from None
        drafts[label].label = label
    return list(drafts.values())


def matrix_text(instance: Instance) -> str:
    """The instance in the public sets' format, with the three-line header that every published code reads."""
    rows = (" ".join("01"[tool in part] for part in instance.needs) for tool in range(instance.tools))
    return "\n".join([str(instance.parts), str(instance.tools), str(instance.capacity), *rows, ""])


def _lines(text: str) -> list[Line]:
    return [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if _FILLED.search(line)]


def _settings(lines: Sequence[Line]) -> dict[str, int]:
    return {name.lower(): int(value) for _, line in lines for name, value in _SETTING.findall(line)}


def _without_footer(lines: list[Line]) -> list[Line]:
    """Drop closing remarks, such as a best known value."""
    while lines and _PROSE.match(lines[-1][1]) and not _NUMERIC.fullmatch(lines[-1][1]) and not _is_marks(lines[-1]):
        lines.pop()
    return lines


def _is_marks(line: Line) -> bool:
    """Whether it is a row of a matrix, with its cells parted by signs, and no remark."""
    marks = {mark(cell.strip(' "')) for cell in re.split("[,;\t]", line[1])}
    return None not in marks and True in marks


def _cells(line: str) -> list[str]:
    line = line.replace('"', "")
    separator = next((sign for sign in ";\t," if sign in line), None)
    if separator in (None, "\t") and "\t\t" not in line:
        return line.split()
    return [cell.strip() for cell in line.rstrip(" \t;,").split(separator)]


def _is_bare(lines: list[Line]) -> bool:
    """Whether the first line is a row of the matrix. Only with one part and one tool is a header all 1s."""
    start = [cell for _, line in lines[:3] for cell in _cells(line)]
    if start[:3] == ["1"] * 3 and len(start) <= 4 and len(lines) in (2, 4):
        return False
    return all(mark(cell) is not None for cell in start[: max(3, len(_cells(lines[0][1])))])


def _header(lines: list[Line]) -> tuple[int, int, int | None]:
    cells = [cell for _, line in lines for cell in _cells(line)]
    numbers = [number for number in map(whole, cells) if number is not None]
    if len(numbers) != len(cells) or len(numbers) not in ((2, 3) if len(lines) == 1 else (3,)):
        raise LineError(
            f'expected the numbers of parts and tools and the capacity, found "{" ".join(cells)[:40]}"; '
            "the file is damaged, or is for another problem (several machines, say)",
            lines[0][0],
        )
    return numbers[0], numbers[1], numbers[2] if len(numbers) == 3 else None


def _after_header(header: tuple[int, int, int | None], at: int, lines: list[Line], rows: Rows | None) -> Draft:
    parts, tools, capacity = header
    with at_line(at):
        check_size(parts, tools)
    if tools == 0 and not lines:
        return Draft([[]] * parts, 0, capacity)
    table = [(number, _cells(line)) for number, line in lines[: parts + tools + 1]]
    # Digits may also stand side by side.
    table = [(n, list(cells[0]) if len(cells) == 1 and len(cells[0]) == parts > 1 and cells[0].isdigit() else cells)
             for n, cells in table]  # fmt: skip
    transposed = len(table) == parts and all(len(cells) == tools for _, cells in table)
    if transposed and rows == "parts":
        return matrix_draft(table, "parts", capacity=capacity)
    if transposed and parts != tools:
        raise LineError("this format has a row per tool, but the file seems to have one per part; if so, give "
                        "--rows parts", table[0][0])  # fmt: skip
    for number, cells in table[:tools]:
        if len(cells) != parts:
            foreign = any(mark(cell) is None and whole(cell) for cell in cells)
            cause = "is for another problem (several machines, say)" if foreign else "is cut short or damaged"
            raise LineError(
                f"{counted(len(cells), 'value')} in this row, but the header announces {counted(parts, 'part')}; "
                f"the file {cause}",
                number,
            )
    if len(table) != tools:
        fault = f"the file ends after {counted(len(table), 'row')}" if len(table) < tools else "this row is one more"
        line = table[: tools + 1][-1][0] if table else at
        raise LineError(f"the header announces {counted(tools, 'tool')}, a row each, but {fault}", line)
    return matrix_draft(table, "tools", capacity=capacity)
