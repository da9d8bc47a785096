"""One page that needs no network."""

import json
import re
import time
from pathlib import Path
from typing import Any, TextIO

from runner.analysis.report import Report
from runner.report import content, findings
from runner.report.content import View
from runner.report.numbers import p_text
from runner.report.shades import shading
from runner.report.tables import Entry, Table, plain

_MOST_ROWS = 2_000


def write_html(view: View, stream: TextIO) -> None:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    report = view.report
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page: dict[str, Any] = {
        "report": report,
        "view": view,
        "findings": findings,
        "content": content,
        "shading": shading,
        "figure": lambda name: _svg(name, report),
        "pairs": _pairs(report) if report.summary.cells else None,
        "sequences": _sequences(report),
        "workers": _workers(report),
        "launched": time.strftime("%Y-%m-%d %H:%M UTC", time.gmtime(report.experiment.launched_at)),
        "grid": json.dumps(json.loads(report.experiment.grid), indent=1, ensure_ascii=False),
    }
    stream.write(environment.get_template("page.html").render(page))


def _svg(name: str, report: Report) -> str:
    from markupsafe import Markup

    from runner.report.drawing import rendered
    from runner.report.figures import draw

    text = rendered(draw(name, report), "svg").decode()
    # Every figure numbers its elements from 1, and a page's ids must differ.
    text = re.sub(
        r"<[^>]*>", lambda tag: re.sub(r'( id="|href="#|url\(#)', rf"\1{name}-", tag[0]), text[text.index("<svg") :]
    )
    return Markup(text)


def _pairs(report: Report) -> Table:
    labels, cells = report.summary.labels, report.summary.cells
    rows = []
    for pair in report.tests.pairs[:_MOST_ROWS]:
        gap = cells[pair.first].deviation_percent - cells[pair.second].deviation_percent
        figures = Entry(f"{gap:+.2f}", gap), Entry(p_text(pair.p), pair.p), Entry(p_text(pair.p_holm), pair.p_holm)
        rows.append([*plain(labels[pair.first].full, labels[pair.second].full), *figures])
    header = ["A", "B", "Deviation, A − B", "p", "p after Holm"]
    return Table("Wilcoxon signed-rank tests", header, rows, 2, _cut(len(report.tests.pairs), "report --format json"))


def _sequences(report: Report) -> Table:
    rows = []
    for best in list(report.best_sequences.values())[:_MOST_ROWS]:
        names = best.instance.part_names and json.loads(best.instance.part_names)
        sequence = ", ".join(names[int(part) - 1] for part in best.sequence.split()) if names else best.sequence
        count = Entry(f"{best.switches}{' (optimal)' * best.optimal}", best.switches)
        rows.append(
            [
                *plain(best.instance.name, best.variant, sequence),
                count,
                *plain(best.known.switches if best.known else ""),
            ]
        )
    header = ["Instance", "Variant", "Sequence", "Switches", "Best known"]
    columns = 5 if any(row[-1].text for row in rows) else 4
    return Table("", header[:columns], [row[:columns] for row in rows], 3, _cut(len(report.best_sequences), "export"))


def _workers(report: Report) -> Table:
    found = {
        (w.host, w.cpu, ", ".join(f"{name} {version}" for name, version in w.versions.items())) for w in report.workers
    }
    return Table("", ["Host", "CPU", "Versions"], [plain(*row) for row in sorted(found)], 3)


def _cut(rows: int, command: str) -> str:
    return f"The first {_MOST_ROWS:,} of {rows:,}; tlp-exp {command} has all." if rows > _MOST_ROWS else ""
