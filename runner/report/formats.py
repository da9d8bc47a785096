"""A report in each format. A new format is a module and a line in FORMATS."""

from collections.abc import Callable
from typing import TextIO

from runner.report.content import View, blocks
from runner.report.data import write_csv_report, write_json_report
from runner.report.html import write_html
from runner.report.latex import as_latex
from runner.report.markdown import as_markdown
from runner.report.tables import as_text

__all__ = ["FORMATS", "View"]

FORMATS: dict[str, Callable[[View, TextIO], object]] = {
    "table": lambda view, stream: stream.write(as_text(blocks(view, brief=True), bold=view.bold)),
    "markdown": lambda view, stream: stream.write(as_markdown(blocks(view))),
    "csv": write_csv_report,
    "json": write_json_report,
    "latex": lambda view, stream: stream.write(as_latex(blocks(view))),
    "html": write_html,
}
