"""Recount the shipped best-known sequences, and ship better ones from a store."""

import argparse
import json
import shlex
import subprocess
import sys
from pathlib import Path

import runner
from benchmarks.public import SHIPPED, public_file, public_instances, save_rows
from runner import reference
from solvers import Instance, count_switches
from solvers.algorithms.tempering import TEMPERING

TLP_EXP = Path(sys.executable).with_name("tlp-exp")
ROUND_EVALUATIONS = 100_000


def recounted(instance: Instance, sequence: str) -> int:
    return count_switches(instance, [int(part) - 1 for part in sequence.split()])


def faults(folder: Path, rows: list[dict], *, run_commands: bool) -> list[str]:
    found = []
    for instance, row in public_instances(folder, rows):
        switches = recounted(instance, row["sequence"])
        if switches != int(row["switches"]):
            found.append(f"{row['instance']}: its sequence needs {switches} switches")
        if run_commands and row["command"] and answer_to(row["command"], folder) != row["sequence"]:
            found.append(f"{row['instance']}: its command gives another sequence")
    return found


def answer_to(command: str, folder: Path) -> str:
    _, *arguments = shlex.split(command)
    printed = subprocess.check_output([TLP_EXP, *arguments, "--json"], cwd=folder)
    return " ".join(map(str, json.loads(printed)["sequence"]))


def command_for(result: dict, file: Path) -> str:
    """A search takes the same course whatever ends it, so a budget just past its last find does."""
    _, evaluations, _ = json.loads(result["improvements"])[-1]
    budget = (evaluations // ROUND_EVALUATIONS + 2) * ROUND_EVALUATIONS
    return f"tlp-exp solve {file} --seed {result['seed']} --parameter evaluations={budget}"


def is_repeatable(result: dict) -> bool:
    is_today = (result["algorithm"], result["revision"]) == (TEMPERING.name, TEMPERING.revision)
    return is_today and result["status"] == "done" and "threads" not in result["parameters"]


def ship(folder: Path, results: list[dict]) -> None:
    """Keep each run that beats a value, or that equals one which has no command yet."""
    rows = reference.shipped_rows(SHIPPED.name)
    by_name = {row["instance"].removesuffix(".txt"): row for row in rows}
    for result in sorted(filter(is_repeatable, results), key=lambda each: each["switches"]):
        for name, row in by_name.items():
            # A copy of an instance may have its parts in another order, and so other sequences.
            is_its_file = name.endswith(result["instance"].removesuffix(".txt"))
            if row["fingerprint"] == result["fingerprint"] and is_its_file:
                _keep_if_new(row, result, public_file(folder, row).relative_to(folder))
    save_rows(rows)


def _keep_if_new(row: dict, result: dict, file: Path) -> None:
    saved = int(row["switches"]) - result["switches"]
    if saved > 0:
        print(f"{row['instance']}: {result['switches']} in place of {row['switches']}")
    if saved > 0 or (saved == 0 and not row["command"]):
        row["switches"] = result["switches"]
        row["sequence"] = result["sequence"]
        row["command"] = command_for(result, file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the Instances folder of HGS-SSP")
    parser.add_argument("--ship", metavar="STORE", help="first take what its last experiment found")
    parser.add_argument("--run-commands", action="store_true", help="and compare their sequences")
    given = parser.parse_args()
    if given.ship:
        ship(given.folder, runner.load_results(db=given.ship))
    rows = [row for row in reference.shipped_rows(SHIPPED.name) if row["sequence"]]
    if found := faults(given.folder, rows, run_commands=given.run_commands):
        raise SystemExit("\n".join(found))
    print(f"All {len(rows)} sequences need the switches that are shipped with them.")


if __name__ == "__main__":
    main()
