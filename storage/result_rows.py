"""A result as a row of its table, where parts count from 1."""

import json

from solvers.model.solution import Disputed, Result, Solution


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
        "reported_switches": result.reported_switches if isinstance(result, Disputed) else None,
    }
    if isinstance(result, Solution):
        row["sequence"] = " ".join([str(part + 1) for part in result.sequence])
        row["optimal"] = result.optimal
        row["evaluations"] = result.evaluations
        if result.improvements:
            row["improvements"] = json.dumps(result.improvements, separators=(",", ":"))
    return row
