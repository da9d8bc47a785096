"""One page that needs no network."""

import re
from functools import partial
from pathlib import Path
from typing import TextIO

from runner.analysis.report import Report
from runner.reporting.sections import page_sections
from runner.reporting.shades import shading
from runner.reporting.view import View

_TAG = re.compile(r"<[^>]*>")
_BEFORE_AN_ID = re.compile(r'( id="|href="#|url\(#)')


def write_html(view: View, stream: TextIO) -> None:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("page.html").render(
        title=view.report.experiment.name,
        sections=page_sections(view),
        kind_of=lambda item: type(item).__name__,
        shading=shading,
        svg=partial(_svg, view.report),
    )
    stream.write(page)


def _svg(report: Report, name: str) -> str:
    from markupsafe import Markup

    from runner.reporting.drawing import rendered
    from runner.reporting.figures import draw

    document = rendered(draw(name, report), "svg").decode()
    element = document[document.index("<svg") :]
    # Every figure numbers its elements from 1, and a page's ids must differ.
    return Markup(_TAG.sub(lambda tag: _BEFORE_AN_ID.sub(rf"\1{name}-", tag[0]), element))
