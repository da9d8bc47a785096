"""Published figures, for reports only: the import rules keep them from the solvers. docs/reports.md has the sources."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeAlias

InstanceType: TypeAlias = tuple[int, int, int]  # parts, tools, capacity

_SOURCES = {
    "paiva2017": "MarcoCarvalhoUFOP/ILS-SSP",
    "almeida_pt": "ALBA-CODES/FMS",
    "bokner": "bokner/jstsp",
    "catanzaro_files": "Catanzaro's instance files",
}


class BestKnown(NamedTuple):
    switches: int
    credit: str


class Published(NamedTuple):
    deviation_percent: float | None  # the copy of Table 3 that we have lacks GENI*'s
    seconds: float | None  # on a 100 MHz machine


@cache
def best_known() -> dict[str, BestKnown]:
    """By fingerprint."""
    known = {}
    for row in _rows("best_known.csv"):
        credit = ", ".join(_SOURCES[source] for source in row["published_by"].split("+"))
        if row["switches"] != row["published_switches"]:
            credit = f"a prototype of tempering; {row['published_switches']} in {credit}"
        known[row["fingerprint"]] = BestKnown(int(row["switches"]), credit)
    return known


@cache
def paper() -> dict[tuple[InstanceType | None, str, str | None], Published]:
    """Hertz et al.'s Table 3 by type, algorithm and distance; and with None for the type, their Table 2."""
    figures = {}
    for row in _rows("paper.csv"):
        kind = (int(row["parts"]), int(row["tools"]), int(row["capacity"])) if row["parts"] else None
        values = (float(row[name]) if row[name] else None for name in Published._fields)
        figures[kind, row["algorithm"], row["distance"] or None] = Published(*values)
    return figures


def _rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((Path(__file__).parent / name).read_text("utf-8").splitlines()))
