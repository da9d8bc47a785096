"""A report in each format. A new format is a module and a line in FORMATS."""

from collections.abc import Callable
from typing import TextIO

from cli.report.content import View, blocks
from cli.report.data import write_csv_report, write_json_report
from cli.report.html import write_html
from cli.report.latex import as_latex
from cli.report.markdown import as_markdown
from cli.tables import as_text

__all__ = ["FORMATS", "View"]

FORMATS: dict[str, Callable[[View, TextIO], object]] = {
    "table": lambda view, stream: stream.write(as_text(blocks(view, brief=True), bold=view.bold)),
    "markdown": lambda view, stream: stream.write(as_markdown(blocks(view))),
    "csv": write_csv_report,
    "json": write_json_report,
    "latex": lambda view, stream: stream.write(as_latex(blocks(view))),
    "html": write_html,
}
