"""A page with every row of a large experiment would stall the browser."""

MOST_ROWS = 2_000


def note_if_cut(rows: int, command: str) -> str:
    if rows <= MOST_ROWS:
        return ""
    return f"The first {MOST_ROWS:,} of {rows:,}; tlp-exp {command} has all."
