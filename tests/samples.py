"""Instances for tests, and the examples of docs/algorithms.md."""

import random
from pathlib import Path

from hypothesis import strategies as st

from solvers import Instance

SMALL = Instance([{0, 1, 2}, {1, 2}, {2, 3, 4}, {0, 5}], 4)
DISTANCES = ["d1", "d2", "d3", "d4", "d5"]


def random_instance(parts, tools, capacity, seed=0, most=None):
    rng = random.Random(seed)
    most = most or min(capacity, tools)
    needs = [rng.sample(range(tools), rng.randint(min(1, most), most)) for _ in range(parts)]
    return Instance(needs, capacity, tools=tools)


@st.composite
def instances(draw, parts=(1, 8), tools=(1, 7)):
    tools = draw(st.integers(*tools))
    capacity = draw(st.integers(1, tools + 1))
    part = st.sets(st.integers(0, tools - 1), max_size=capacity)
    needs = draw(st.lists(part, min_size=parts[0], max_size=parts[1]))
    return Instance(needs, capacity, tools=tools)


def documented_table(first_headings):
    """The rows of a table in docs/algorithms.md, each as a dictionary by heading."""
    page = (Path(__file__).parent.parent / "docs/algorithms.md").read_text(encoding="utf-8")
    (table,) = [block for block in page.split("\n\n") if block.startswith(f"| {first_headings} |")]
    headings, _, *rows = [_cells(line) for line in table.splitlines()]
    return [dict(zip(headings, row, strict=True)) for row in rows]


def _cells(line):
    return [cell.strip() for cell in line.split("|")[1:-1]]
