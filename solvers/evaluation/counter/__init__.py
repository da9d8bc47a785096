"""Count the setups of LANES sequences at once, one in each lane of a vector.

Read the files in this order:

- `scalar`: the method, for one sequence in plain Python, with a worked example.
- `state`: the `Counter`, which holds an instance's tool sets and the space to count in.
- `writing`: how a caller puts a sequence into a lane.
- `walk`: the method again, for all lanes at once. `count` fills `counter.setups`.
- `rows`: the kernels through which Python counts a table of sequences.
- `spare`: a counter that runs on one instance share, one after another.
"""

from solvers.evaluation.counter.rows import count_checked_rows, count_rows
from solvers.evaluation.counter.state import Counter, load_magazine, new_counter
from solvers.evaluation.counter.walk import ABOVE_ANY_COUNT, best_lane, count
from solvers.evaluation.counter.writing import (
    lay_out,
    new_layout,
    write_part,
    write_segment,
    write_sequence,
)

__all__ = [
    "ABOVE_ANY_COUNT",
    "Counter",
    "best_lane",
    "count",
    "count_checked_rows",
    "count_rows",
    "lay_out",
    "load_magazine",
    "new_counter",
    "new_layout",
    "write_part",
    "write_segment",
    "write_sequence",
]
