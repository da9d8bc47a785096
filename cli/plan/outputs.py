"""The files that `solve` and `verify` write. They are checked first, since a search may be long."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cli.output import IMAGE_FORMATS, check_writable, chosen_format, replacing
from cli.plan.csv_file import Dialect, csv_text, dialect_of, encoded
from cli.plan.facts import STEP_KEYS, Facts, named_steps
from cli.plan.final_magazine import TOOL_TABLE_COLUMNS, final_magazine
from cli.plan.names import joined
from runner.reporting.figure_size import Size
from solvers.errors import InputError
from solvers.formats.files import Reading
from solvers.formats.folders import is_same_file
from solvers.formats.options import SIDE_FILES, ReadingOptions
from solvers.formats.tool_facts import ToolFacts

_PLAN_FORMATS = "csv", "xlsx", "html"
_TOOL_TABLE_FORMATS = "csv", "xlsx"
_STANDARD_OUTPUT = Path("-")  # for CSV


@dataclass(frozen=True)
class Wanted:
    """Where the user wants each file, if anywhere."""

    plan: Path | None = None
    final_magazine: Path | None = None
    plot: Path | None = None
    plot_size: Size | None = None


class Outputs:
    def __init__(
        self,
        wanted: Wanted,
        file: Path,
        read: Reading,
        options: ReadingOptions,
        saved_plan: Path | None = None,
    ) -> None:
        if wanted.plot_size and not wanted.plot:
            raise InputError("--figure-size needs --plot")
        self._wanted = wanted
        self._tool_facts: ToolFacts = read.tool_facts
        self._plan_format = chosen_format(None, wanted.plan, _PLAN_FORMATS)
        self._table_format = chosen_format(None, wanted.final_magazine, _TOOL_TABLE_FORMATS)
        self._plot_format = chosen_format(None, wanted.plot, IMAGE_FORMATS)
        given: Mapping[str, Any] = options
        inputs = {"the instance itself": file, "the plan": saved_plan}
        inputs |= {what: given.get(option) for option, what in SIDE_FILES.items()}
        _check_paths(list(filter(None, [wanted.plan, wanted.final_magazine, wanted.plot])), inputs)
        has_tables = wanted.plan or wanted.final_magazine
        self._dialect = dialect_of(file, read, options) if has_tables else Dialect()

    def deliver(self, text: str, facts: Facts, verdict: Sequence[str]) -> None:
        """Print the text and write the files. If one of these fails, the others still happen."""
        wanted = self._wanted
        with ExitStack() as last_first:
            if wanted.plot:
                last_first.callback(self._write_plot, wanted.plot, facts)
            if wanted.final_magazine:
                last_first.callback(self._write_final_magazine, wanted.final_magazine, facts)
            if wanted.plan:
                last_first.callback(self._write_plan, wanted.plan, facts, verdict)
            print(text, end="", flush=True)

    def _write_plan(self, path: Path, facts: Facts, verdict: Sequence[str]) -> None:
        if self._plan_format == "xlsx":
            from cli.plan.workbook import plan_workbook

            _write(path, plan_workbook(facts, verdict))
        elif self._plan_format == "html":
            from cli.plan.page import plan_page

            _write(path, plan_page(facts, verdict))
        else:
            rows = list(map(joined, named_steps(facts.instance, facts.steps)))
            self._write_csv(path, STEP_KEYS, rows)

    def _write_final_magazine(self, path: Path, facts: Facts) -> None:
        rows = final_magazine(facts.instance, facts.steps[-1].magazine, self._tool_facts)
        if self._table_format == "xlsx":
            from cli.plan.workbook import table_workbook

            _write(path, table_workbook("Tools", TOOL_TABLE_COLUMNS, rows))
        else:
            self._write_csv(path, TOOL_TABLE_COLUMNS, rows)

    def _write_plot(self, path: Path, facts: Facts) -> None:
        from cli.figures import save
        from cli.plan.plot.figure import magazine

        figure = magazine(facts.instance, facts.sequence, self._wanted.plot_size, facts.steps)
        save(figure, path, self._plot_format)

    def _write_csv(self, path: Path, columns: Sequence[str], rows: list[dict[str, Any]]) -> None:
        text = csv_text(columns, rows, self._dialect)
        if path == _STANDARD_OUTPUT:
            print(text, end="")
        else:
            _write(path, encoded(text, self._dialect))


def _check_paths(outputs: list[Path], inputs: Mapping[str, Path | None]) -> None:
    files = set()
    for output in outputs:
        for what, source in inputs.items():
            if source and is_same_file(output, source):
                raise InputError(f"{output} is {what}; choose another file for the output")
        if os.path.realpath(output) in files:
            raise InputError(f"{output} is named for two outputs; give each a file of its own")
        files.add(os.path.realpath(output))
        if output != _STANDARD_OUTPUT:
            check_writable(output)


def _write(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)
