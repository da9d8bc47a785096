"""Instances for tests."""

import random

from hypothesis import strategies as st

from solvers import Instance

SMALL = Instance([{0, 1, 2}, {1, 2}, {2, 3, 4}, {0, 5}], 4)


def random_instance(parts, tools, capacity, seed=0, most=None):
    rng = random.Random(seed)
    most = most or min(capacity, tools)
    return Instance(
        [rng.sample(range(tools), rng.randint(min(1, most), most)) for _ in range(parts)], capacity, tools=tools
    )


@st.composite
def instances(draw, parts=(1, 8), tools=(1, 7)):
    tools = draw(st.integers(*tools))
    capacity = draw(st.integers(1, tools + 1))
    part = st.sets(st.integers(0, tools - 1), max_size=capacity)
    return Instance(draw(st.lists(part, min_size=parts[0], max_size=parts[1])), capacity, tools=tools)
