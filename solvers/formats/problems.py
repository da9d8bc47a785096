"""Several instances in a file: `n=`, `m=` and `c=`, then `problem 1:` and its matrix, and so on."""

import re

from solvers.errors import InputError
from solvers.formats.draft import Draft
from solvers.formats.faults import LineError, line_of
from solvers.formats.header import SETTING, read_below_header, sizes_from_settings
from solvers.formats.lines import Line, filled_lines, without_closing_remarks
from solvers.formats.options import ReadingOptions

_HEADING = re.compile(r"problem\s+([0-9]{1,9})\s*:?", re.IGNORECASE)
_OPENING_CHARACTERS = 2_000  # a setting must be among these, so that other files are passed quickly


def read_problems(text: str, options: ReadingOptions) -> list[Draft] | None:
    if not SETTING.search(text, 0, _OPENING_CHARACTERS):
        return None
    lines = filled_lines(text)
    starts = [index for index, line in enumerate(lines) if _HEADING.fullmatch(line.text)]
    sizes = sizes_from_settings(lines[: starts[0]]) if starts else None
    if sizes is None:
        return None
    ends = [*starts[1:], len(lines)]
    drafts: dict[str, Draft] = {}
    for start, end in zip(starts, ends, strict=True):
        heading = lines[start]
        label = _HEADING.sub(r"\1", heading.text)
        if label in drafts:
            raise LineError(f"problem {label}: this number is used twice", heading.number)
        body = _matrix_lines(lines[start + 1 : end])
        try:
            draft = read_below_header(sizes, heading.number, body, options.get("rows"))
        except InputError as error:
            raise LineError(f"problem {label}: {error}", line_of(error, heading.number)) from None
        draft.label = label
        drafts[label] = draft
    return list(drafts.values())


def _matrix_lines(lines: list[Line]) -> list[Line]:
    """Without ruled lines such as `-----`, and without closing remarks."""
    return without_closing_remarks([line for line in lines if line.text.strip("-=")])
