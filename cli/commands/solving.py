"""`solve` and `verify`: one instance, with no store and no broker."""

import json
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from typer import Argument, Option

from cli import options
from cli.archives import verify_archive
from cli.plan.facts import Facts, facts_of, json_facts
from cli.plan.outputs import Outputs, Wanted
from cli.plan.text import count_text, plan_text
from cli.plan.wording import verdict
from cli.sequence_text import read_sequence
from cli.solve_progress import SearchProgress
from cli.terminal import printing_to_stderr, say
from runner.reporting.figure_size import parse_size
from runner.reporting.printable import one_line
from runner.reporting.rows import json_text
from solvers import Solution
from solvers.errors import AlgorithmError, InputError, counted, listed
from solvers.external import meant_built_in
from solvers.formats.files import Reading, read_drafts, readings
from solvers.formats.options import InstanceOptions, checked_reading
from solvers.model.shop import changed, has_wide_tools
from solvers.notes import note
from solvers.solving import solve_with

AlgorithmName: TypeAlias = Annotated[
    str, Option(metavar="NAME", help="One of `tlp-exp algorithms`, or FILE.py:FUNCTION.")
]
Distance: TypeAlias = Annotated[
    str | None, Option(metavar="d1..d5", help="Default: the algorithm's best in the paper.")
]
Seed: TypeAlias = Annotated[int, Option(metavar="S", help="Another seed gives another search.")]
TimeLimit: TypeAlias = Annotated[
    float | None,
    Option(metavar="SECONDS", help="Return the best found by then. Default: 2 for tempering."),
]
Threads: TypeAlias = Annotated[
    int | None, Option(metavar="N", help="Let tempering search on N cores. Default: 1.")
]
Parameters: TypeAlias = Annotated[
    list[str] | None,
    Option(metavar="NAME=VALUE", help="Such as p=4 or evaluations=1000000. Repeatable."),
]
PlanFile: TypeAlias = Annotated[
    Path | None,
    Option("--plan", metavar="FILE", help="Save the plan as .csv, .xlsx or a printable .html."),
]
SavedPlan: TypeAlias = Annotated[
    Path | None,
    Option("--plan", metavar="FILE", help="A plan that solve saved, edited or not, to replay."),
]
FinalMagazine: TypeAlias = Annotated[
    Path | None,
    Option(metavar="FILE", help="Save the last magazine as the next --tool-table: .csv or .xlsx."),
]
PlotFile: TypeAlias = Annotated[
    Path | None, Option(metavar="FILE", help="Draw the magazine over time, as .png, .svg or .pdf.")
]
FileOrArchive: TypeAlias = Annotated[
    Path, Argument(help="An instance, as for solve; or an archive that export wrote.")
]
SequenceText: TypeAlias = Annotated[
    str | None,
    Option(
        metavar="PARTS",
        help='The parts\' numbers from 1, as in "3 1 2"; or their names, with commas.',
    ),
]

_LABELS_LISTED = 12  # of a file's problems, when the user must choose one
_NOTHING_TO_VERIFY = "give a --plan, the --sequence to recount, or an archive such as NAME.zip"
_PLAN_IS_SOUND = "Every step of the plan can be carried out."
_PLAN_MAY_DIFFER = (
    "with stops or wide tools an order does not settle the tool changes, so these are the best "
    "that were found for it; to count those of a saved plan, give --plan"
)


@options.declaring(InstanceOptions, after="file")
def solve(
    file: options.InstanceFile,
    algorithm: AlgorithmName = "tempering",
    distance: Distance = None,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    threads: Threads = None,
    parameter: Parameters = None,
    plan_file: PlanFile = None,
    final_magazine: FinalMagazine = None,
    plot: PlotFile = None,
    figure_size: options.FigureSize = None,
    as_json: options.Json = False,
    **reading: Any,
) -> None:
    """Order the parts in one file.

    Prints the plan by stop: the tools to take out, the tools to put in, and the parts to make.
    Ctrl-C ends the search and gives the best plan so far.
    """
    read = _read_one(file, reading)
    instance = read.instance
    wanted = Wanted(plan_file, final_magazine, plot, parse_size(figure_size))
    outputs = Outputs(wanted, file, read, checked_reading(reading))
    columns = f"Read {read.layout.summary()}." if read.layout else ""

    with SearchProgress(instance) as progress:
        with _explaining_user_errors(algorithm), printing_to_stderr():
            parameters = _parameters(parameter or [], threads)
            solution = solve_with(
                instance, algorithm, distance, seed, time_limit, parameters, progress.watch
            )
            progress.hide()
        is_cut_short = progress.is_interrupted
        if is_cut_short:
            say("interrupted; this is the best plan so far")
        facts = facts_of(instance, solution.sequence, solution.plan)
        if as_json:
            if columns:
                say(one_line(columns))
            text = _json(facts, _search_facts(algorithm, solution) | _skipped_facts(read, reading))
        else:
            text = plan_text(facts, solution, columns)
        outputs.deliver(text, facts, verdict(facts, solution))
    if is_cut_short:
        raise KeyboardInterrupt


@options.declaring(InstanceOptions, after="plan_file")
def verify(
    file: FileOrArchive,
    sequence: SequenceText = None,
    plan_file: SavedPlan = None,
    final_magazine: FinalMagazine = None,
    as_json: options.Json = False,
    **reading: Any,
) -> None:
    """Check a saved plan, a sequence or an archive."""
    if sequence is not None and plan_file:
        raise InputError("a plan has its own sequence, so give --plan or --sequence, not both")
    if sequence is None and plan_file is None:
        if file.suffix.lower() != ".zip" or final_magazine:
            raise InputError(_NOTHING_TO_VERIFY)
        verify_archive(file, as_json)
        return
    read = _read_one(file, reading)
    wanted = Wanted(final_magazine=final_magazine)
    outputs = Outputs(wanted, file, read, checked_reading(reading), plan_file)
    if plan_file:
        facts = _saved_plan_facts(read, plan_file, reading["encoding"])
    else:
        is_thinned = bool(read.skipped or reading.get("where"))
        parts = read_sequence(read.instance, sequence or "", is_thinned=is_thinned)
        facts = facts_of(read.instance, parts)
        if read.instance.objective.counts_stops or has_wide_tools(read.instance):
            note(_PLAN_MAY_DIFFER)
    sentences = [_PLAN_IS_SOUND, *verdict(facts)] if plan_file else verdict(facts)
    text = _json(facts, _skipped_facts(read, reading)) if as_json else count_text(facts, sentences)
    outputs.deliver(text, facts, sentences)


def _saved_plan_facts(read: Reading, file: Path, encoding: str | None) -> Facts:
    from cli.plan.reading import read_plan

    # An edit may put in a tool that no part needs, and the instance leaves out the width of those.
    widths = [read.tool_facts.width([name]) for name in read.instance.tool_names]
    instance = changed(read.instance, slots=widths)
    steps = read_plan(instance, file, encoding)
    return facts_of(instance, [step.part for step in steps], steps)


def _json(facts: Facts, more: dict[str, object]) -> str:
    return json_text(json_facts(facts) | more) + "\n"


def _read_one(file: Path, given: dict[str, Any]) -> Reading:
    reading = checked_reading(given)
    drafts = read_drafts(file, reading)
    if len(drafts) > 1:
        held = counted(len(drafts), "instance")
        choices = listed([draft.label for draft in drafts], _LABELS_LISTED)
        raise InputError(f"{file} holds {held}; choose with --problem: {choices}")
    return readings(file, drafts, reading)[0]


def _skipped_facts(read: Reading, reading: dict[str, Any]) -> dict[str, object]:
    """The key of `--json` that `--skip-oversized` adds."""
    if not reading["skip_oversized"]:
        return {}
    return {"skipped_parts": [part.name for part in read.skipped]}


@contextmanager
def _explaining_user_errors(algorithm: str) -> Iterator[None]:
    """An exception in a user's algorithm becomes one line. One in ours keeps its traceback."""
    try:
        yield
    except (InputError, AlgorithmError):
        raise
    except Exception as error:
        if meant_built_in(algorithm):
            raise
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{frame.filename}, line {frame.lineno}"
        raise AlgorithmError(f"{place}: {type(error).__name__}: {error}") from None


def _parameters(texts: list[str], threads: int | None) -> dict[str, Any]:
    parameters = dict(map(_parameter, texts))
    if threads is not None and parameters.setdefault("threads", threads) != threads:
        raise InputError("--threads and --parameter threads differ; give only one of them")
    return parameters


def _parameter(text: str) -> tuple[str, Any]:
    """The value is read as JSON, so that `4` is a number, and otherwise as text."""
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f'--parameter takes NAME=VALUE, not "{text}"')
    try:
        return name.strip(), json.loads(value)
    except ValueError:
        return name.strip(), value


def _search_facts(algorithm: str, solution: Solution) -> dict[str, object]:
    """The keys of `--json` that only `solve` has."""
    return {
        "algorithm": algorithm,
        "optimal": solution.optimal,
        "lower_bound": solution.lower_bound,
        "evaluations": solution.evaluations,
        "cpu_seconds": solution.cpu_seconds,
        "wall_seconds": solution.wall_seconds,
    }
