"""What `launch` and a report say when a program's own count is not ours."""

from collections.abc import Mapping

from solvers.errors import counted, listed


def dispute_caveat(results_by_algorithm: Mapping[str, int]) -> list[str]:
    if not results_by_algorithm:
        return []
    results = counted(sum(results_by_algorithm.values()), "result")
    return [
        f"In {results} of {listed(sorted(results_by_algorithm))}, the program's own count "
        "disagrees with the recount of its sequence. The recount is kept; "
        "the export has the program's count as reported_switches."
    ]
