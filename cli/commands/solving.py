"""`solve` and `verify`: one instance, with no store and no broker."""

import json
import os
import re
import traceback
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from typer import Argument, Option

import solvers
from cli import options, plan
from cli.output import IMAGE_FORMATS, chosen_format, json_text
from cli.terminal import printing_to_stderr, say
from solvers.algorithms.registry import find_built_in
from solvers.errors import AlgorithmError, InputError, counted, unknown
from solvers.formats.options import ReadingOptions
from solvers.model.instance import Instance
from solvers.model.sequence import checked_sequence
from solvers.solving import solve_with

File: TypeAlias = Annotated[Path, Argument(help="The instance: CSV, xlsx, JSON, MiniZinc or the public sets' format.")]
Problem: TypeAlias = Annotated[
    str | None, Option(metavar="LABEL", help="Which problem or sheet, in a file that holds several.")
]


@options.declaring(ReadingOptions, after="file")
def solve(
    file: File,
    algorithm: Annotated[
        str, Option(metavar="NAME", help="One of `tlp-exp algorithms`, or FILE.py:FUNCTION.")
    ] = "tempering",
    distance: Annotated[
        str | None, Option(metavar="d1..d5", help="Default: the algorithm's best in the paper.")
    ] = None,
    seed: Annotated[int, Option(metavar="S", help="Another seed gives another search.")] = 0,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Return the best found by then. Default: 2 for tempering.")
    ] = None,
    parameter: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="Such as p=4 or evaluations=1000000. Repeatable.")
    ] = None,
    problem: Problem = None,
    plan_file: Annotated[Path | None, Option("--plan", metavar="FILE.csv", help="Save the plan as CSV.")] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the magazine over time, as .png, .svg or .pdf.")
    ] = None,
    as_json: options.Json = False,
    **reading: Any,
) -> None:
    """Order the parts in one file.

    Prints the order and, for each step, the tools to take out and put in.
    """
    instance = _read(file, problem, reading)
    image = chosen_format(None, plot, IMAGE_FORMATS)
    chosen_format(None, plan_file, ["csv"])
    for path in filter(None, [plan_file, plot]):  # before a search that may be long
        if os.path.exists(path) and os.path.samefile(path, file):
            raise InputError(f"{path} is the instance itself; choose another file for the output")
        if not os.path.isdir(path.parent):
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    try:
        with printing_to_stderr():
            parameters = dict(map(_parameter, parameter or []))
            solution = solve_with(instance, algorithm, distance, seed, time_limit, parameters)
    except Exception as error:
        if find_built_in(algorithm) or isinstance(error, InputError | AlgorithmError):
            raise
        frame = traceback.extract_tb(error.__traceback__)[-1]
        raise AlgorithmError(f"{frame.filename}, line {frame.lineno}: {type(error).__name__}: {error}") from None
    facts = plan.facts(instance, solution.sequence) | {
        "algorithm": algorithm,
        "optimal": solution.optimal,
        "evaluations": solution.evaluations,
        "cpu_seconds": solution.cpu_seconds,
        "wall_seconds": solution.wall_seconds,
    }
    print(json_text(facts) if as_json else plan.as_page(instance, facts), end="\n" if as_json else "")
    if plan_file:
        plan.save_csv(facts, plan_file)
    if plot:
        from cli.figures import magazine, save

        save(magazine(instance, solution.sequence), plot, image)


@options.declaring(ReadingOptions, after="sequence")
def verify(
    file: File,
    sequence: Annotated[
        str, Option(metavar="PARTS", help='The parts\' numbers from 1, as in "3 1 2"; or their names, with commas.')
    ],
    problem: Problem = None,
    as_json: options.Json = False,
    **reading: Any,
) -> None:
    """Recount a sequence by textbook KTNS."""
    instance = _read(file, problem, reading)
    facts = plan.facts(instance, _sequence(instance, sequence))
    print(json_text(facts) if as_json else plan.as_page(instance, facts, steps=False), end="\n" if as_json else "")


def _read(file: Path, problem: str | None, reading: dict[str, Any]) -> Instance:
    instances = solvers.read_instances(file, **reading)
    if len(instances) == 1 and problem in (None, "1"):
        return instances[0]
    labelled = {instance.name[len(file.name) + 1 :]: instance for instance in instances if len(instances) > 1}
    if problem is None:
        choices = ", ".join(list(labelled)[:12])
        raise InputError(f"{file} holds {counted(len(instances), 'instance')}; choose with --problem: {choices}")
    if problem not in labelled:
        raise InputError(f"{file}: {unknown('problem', problem, labelled)}")
    return labelled[problem]


def _parameter(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f'--parameter takes NAME=VALUE, not "{text}"')
    try:
        return name.strip(), json.loads(value)
    except ValueError:
        return name.strip(), value


def _sequence(instance: Instance, text: str) -> tuple[int, ...]:
    """Where the parts are named 1 to n out of order, commas mean names and spaces positions, as `solve` prints them."""
    text = text.strip().removesuffix(",")
    words = re.findall(r"[^\s,;\[\]]+", text)
    numbers = [int(word) for word in words if re.fullmatch("-?[0-9]{1,18}", word)]
    positions = {name: part for part, name in enumerate(instance.part_names)}
    names = words if set(words) <= positions.keys() else [" ".join(name.split()) for name in text.split(",")]
    named = tuple(positions[name] for name in names) if sorted(names) == sorted(positions) else None
    if len(numbers) == len(words) and (named is None or sorted(numbers) == list(range(1, instance.parts + 1))):
        parts = checked_sequence(instance, numbers, first=1)
        if named is None or named == parts:
            return parts
        if "," in text and "[" not in text:
            say("the numbers are read as the parts' names; without commas they are positions in the file")
            return named
        say("the numbers are read as positions in the file; with commas they are the parts' names")
        return parts
    for name in names:
        if name not in positions:
            raise InputError(unknown("part", name, instance.part_names[:200]))
    return checked_sequence(instance, [positions[name] + 1 for name in names], first=1)
