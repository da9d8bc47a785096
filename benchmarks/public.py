"""The public instances, and the table of their values that tlp-exp ships."""

import csv
from collections.abc import Iterator
from pathlib import Path

from runner import reference
from solvers import Instance, read_instance
from solvers.model.instance import fingerprint

SHIPPED = Path(reference.__file__).with_name("best_known.csv")


def public_file(folder: Path, row: dict) -> Path:
    """The folder is HGS-SSP's Instances, in which only some files have an extension."""
    file = folder / row["instance"]
    return file if file.exists() else Path(f"{file}.txt")


def public_instances(folder: Path, rows: list[dict]) -> Iterator[tuple[Instance, dict]]:
    for row in rows:
        file = public_file(folder, row)
        instance = read_instance(file)
        if fingerprint(instance) != row["fingerprint"]:
            raise SystemExit(f"{file} is not the instance of the shipped table")
        yield instance, row


def save_rows(rows: list[dict]) -> None:
    for row in rows:
        row["proven"] = int(row["lower_bound"]) == int(row["switches"])
    with SHIPPED.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
