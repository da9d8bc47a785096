"""`algorithms` and `generate`."""

import re
from pathlib import Path
from typing import Annotated

from typer import Option

from cli.output import text_output
from cli.tables import Table, as_text, plain
from cli.terminal import say
from solvers.algorithms.registry import BUILT_IN, DEFAULT_SECONDS, DEFAULTS
from solvers.errors import InputError, counted
from solvers.external.function import entry_points
from solvers.formats.matrix import matrix_text


def algorithms() -> None:
    """List the algorithms and their parameters."""
    rows = [
        plain(
            found.name,
            found.paper or "",
            " ".join([*["d"] * bool(found.default_distance), *found.parameters]),
            found.summary,
        )
        for found in BUILT_IN.values()
    ]
    rows += [plain(name, "", "", f"Installed: {point.value}") for name, point in entry_points().items()]
    legend = (
        f"d: a distance, d1 to d5; d4 takes theta (default {DEFAULTS['theta']})\n"
        f"p: the size of a neighbourhood (default {DEFAULTS['p']})\n"
        f"move: exchange or reverse (default {DEFAULTS['move']})\n"
        f"evaluations: a budget in place of a time limit (default: {DEFAULT_SECONDS:g} s), for a repeatable result"
    )
    print(as_text([Table("", ["Name", "Paper", "Takes", "What it does"], rows, 4), legend]), end="")


def generate(
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder to write to.")],
    grid: Annotated[str, Option(metavar="full|quick|FILE.toml", help="The grid whose instances to write.")] = "full",
) -> None:
    """Write a grid's instances as files.

    They are in the format of the public sets, which other solvers read.
    """
    from runner.definition.grid import grid_instances
    from runner.definition.grid_file import find_grid, read_grid

    file = find_grid(grid)
    instances = grid_instances(read_grid(file), file.parent)
    texts = {output / (re.sub(r"[/\\#]", "-", i.name).removesuffix(".txt") + ".txt"): matrix_text(i) for i in instances}
    if len(texts) < len(instances):
        raise InputError("two of the grid's instances would get the same file name")
    try:
        output.mkdir(parents=True, exist_ok=True)
        for path, text in texts.items():
            if path.exists() and path.read_bytes() != text.encode():
                raise InputError(f"{path} exists with other content; choose another folder")
    except OSError as error:
        raise InputError(f"cannot write to {output}: {error.strerror}") from None
    for path, text in texts.items():
        with text_output(path) as stream:
            stream.write(text)
    say(f"wrote {counted(len(instances), 'instance')} to {output}")
