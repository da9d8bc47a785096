"""A result as a row of its table, where parts count from 1."""

import json

from solvers.model.instance import MAX_PARTS
from solvers.model.plan import changes_of, changes_text
from solvers.model.solution import Disputed, Result, Solution

_NUMBERS = [str(part + 1) for part in range(MAX_PARTS)]  # quicker than writing them for each row


def result_row(job: int, result: Result) -> dict[str, object]:
    """Every row has the same keys, so that one statement can insert many."""
    row: dict[str, object] = {
        "job_id": job,
        "sequence": None,
        "setups": result.setups,
        "switches": result.switches,
        "optimal": False,
        "cpu_seconds": result.cpu_seconds,
        "wall_seconds": result.wall_seconds,
        "evaluations": None,
        "improvements": None,
        "stops": None,
        "cost": None,
        "lower_bound": None,
        "plan": None,
        "reported_switches": result.reported_switches if isinstance(result, Disputed) else None,
    }
    if isinstance(result, Solution):
        row["sequence"] = " ".join([_NUMBERS[part] for part in result.sequence])
        row["optimal"] = result.optimal
        row["evaluations"] = result.evaluations
        row["stops"] = result.stops
        row["lower_bound"] = result.lower_bound
        if result.plan is not None:
            row["plan"] = changes_text(changes_of(result.plan))
            row["cost"] = result.cost
        if result.improvements:
            row["improvements"] = json.dumps(result.improvements, separators=(",", ":"))
    return row
