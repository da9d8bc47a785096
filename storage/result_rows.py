"""A result as a row of its table, where parts count from 1."""

import json

from solvers.model.solution import Solution


def result_row(job: int, solution: Solution) -> dict[str, object]:
    improvements = json.dumps(solution.improvements, separators=(",", ":"))
    return {
        "job_id": job,
        "sequence": " ".join([str(part + 1) for part in solution.sequence]),
        "setups": solution.setups,
        "switches": solution.switches,
        "optimal": solution.optimal,
        "cpu_seconds": solution.cpu_seconds,
        "wall_seconds": solution.wall_seconds,
        "evaluations": solution.evaluations,
        "improvements": improvements if solution.improvements else None,
    }
