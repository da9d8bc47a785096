"""A report's tables, in no particular format."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from runner.analysis.report import Report
from runner.analysis.summary import Summary
from runner.reference import InstanceType, Published, paper
from runner.report import findings
from runner.report.numbers import digits, lowest_best, p_text, seconds_text
from runner.report.tables import Block, Entry, Table, plain
from solvers.algorithms.registry import BUILT_IN
from solvers.model.variant import Variant

_BRIEF_ROWS = 8
_TYPE_HEADING = "Parts × tools, c"
_PAPER_NOTE = "The paper drew its own instances, and measured against the best of its 37 variants."


@dataclass(frozen=True)
class View:
    """A report, and how it was asked for."""

    report: Report
    by: str = "distance"
    paper: bool = False
    bold: bool = False


def blocks(view: View, *, brief: bool = False) -> list[Block]:
    """`brief` keeps to what suits a terminal."""
    report = view.report
    found: list[Block] = [findings.scope(report), *findings.caveats(report)]
    if not report.summary.cells:
        return found + list(findings.records(report))
    if view.by == "type":
        found += [*deviation_by_type(view), *switches_by_type(view)]
    else:
        if view.by == "distance":
            found += [deviation_by_distance(view), *time_by_distance(view)]
        most = _BRIEF_ROWS if brief and view.by == "distance" else None
        found += [ranking(report, most), *repeats(report, most)]
        found += [findings.finding(report), findings.frontier(report), findings.method(report)]
    return found + list(findings.records(report))


def published(variant: Variant, kind: InstanceType | None = None) -> Published | None:
    """The paper's figures, if it ran exactly this variant."""
    algorithm = BUILT_IN.get(variant.algorithm)
    if algorithm is None or variant != algorithm.variant(variant.distance, {}, None):
        return None
    return paper().get((kind, variant.algorithm, variant.distance))


def deviation_by_distance(view: View) -> Table:
    summary = view.report.summary
    entries = lowest_best([cell.deviation_percent for cell in summary.cells], _percent_format(summary))
    title, note = f"Mean % of setups above {findings.reference_name(view.report)}", ""
    if view.paper:
        theirs = [figures and figures.deviation_percent for figures in map(published, summary.results.variants)]
        gaps = [abs(c.deviation_percent - t) for c, t in zip(summary.cells, theirs, strict=True) if t is not None]
        entries = [e if t is None else e._replace(text=f"{e.text} ({t})") for e, t in zip(entries, theirs, strict=True)]
        title += "; in brackets, Hertz et al. (1998)"
        note = "The paper has none of these variants."
        if gaps:
            note = (
                f"Mean absolute difference {sum(gaps) / len(gaps):.2f} points, largest {max(gaps):.1f}. {_PAPER_NOTE}"
            )
        if gaps and set(summary.by_type) != {kind for kind, *_ in paper() if kind}:
            note += " Its means are over 16 types, which are not exactly those here; --by type compares like with like."
    return _by_distance(summary, title, entries, note)


def time_by_distance(view: View) -> list[Table]:
    summary = view.report.summary
    scale, unit = _time_unit([cell.mean_seconds for cell in summary.cells])
    entries = lowest_best([cell.mean_seconds * scale for cell in summary.cells], digits)
    tables = [_by_distance(summary, f"Mean time per run, in {unit}", entries)]
    theirs = [figures and figures.seconds for figures in map(published, summary.results.variants)]
    if view.paper and any(theirs):
        entries = [Entry("" if seconds is None else str(seconds), seconds) for seconds in theirs]
        tables.append(_by_distance(summary, "The paper's mean time, in seconds at 100 MHz", entries))
    return tables


def ranking(report: Report, most: int | None = None) -> Table:
    summary, tests = report.summary, report.tests
    order = summary.order[:most]
    cells = [summary.cells[variant] for variant in order]
    columns = {
        "Variant": plain(*(summary.labels[variant].full for variant in order)),
        "Dev. %": lowest_best([cell.deviation_percent for cell in cells], "{:.2f}".format),
        "95% CI": [
            Entry("{:.2f}–{:.2f}".format(*tests.intervals[v]), tests.intervals[v][0]) for v in order if tests.intervals
        ],
        "Switches": lowest_best([cell.mean_switches for cell in cells], "{:.2f}".format),
        "Time": [Entry(seconds_text(cell.mean_seconds), cell.mean_seconds) for cell in cells],
        "Best %": lowest_best([-cell.best_percent for cell in cells], lambda value: f"{-value:.0f}"),
        "Rank": lowest_best([tests.mean_ranks[variant] for variant in order], "{:.1f}".format),
        "p": [Entry(p_text(p), p) for p in map(report.against_best.get, order) if tests.pairs],
    }
    columns = {heading: entries for heading, entries in columns.items() if entries}
    title = (
        "All variants"
        if len(order) == len(summary.order)
        else f"The best {len(order)} variants (--by variant lists all)"
    )
    note = "Best %: how often no variant did better. Rank: the mean rank." + " p: against the first row." * bool(
        tests.pairs
    )
    return Table(title, list(columns), list(zip(*columns.values(), strict=True)), note=note)


def repeats(report: Report, most: int | None = None) -> list[Table]:
    summary = report.summary
    if summary.cells[0].spread_switches is None:
        return []
    order = summary.order[:most]
    columns = [
        lowest_best([getattr(summary.cells[variant], figure) for variant in order], "{:.2f}".format)
        for figure in ("best_switches", "mean_switches", "spread_switches")
    ]
    rows = list(zip(plain(*(summary.labels[variant].full for variant in order)), *columns, strict=True))
    title = f"Switches over the {summary.results.setups.shape[2]} repeats, averaged over instances"
    return [Table(title, ["Variant", "Best", "Mean", "Std. dev."], rows)]


def deviation_by_type(view: View, columns: int = 9) -> Iterator[Table]:
    """The paper's Table 3: each algorithm with its best distance."""
    summary = view.report.summary
    variants, text = _leaders(view), _percent_format(summary)
    rows = []
    for kind, cells in summary.by_type.items():
        rows.append([type_entry(kind), *lowest_best([cells[variant].deviation_percent for variant in variants], text)])
        theirs = [published(summary.results.variants[variant], kind) for variant in variants]
        if view.paper and any(theirs):
            rows.append(
                plain("  paper", *("" if not t or t.deviation_percent is None else t.deviation_percent for t in theirs))
            )
    header = [f"{summary.labels[v].row}\n{summary.results.variants[v].distance or ''}" for v in variants]
    title = f"Mean % of setups above {findings.reference_name(view.report)}, by type"
    note = "Each algorithm has its best distance overall."
    if view.paper:
        note = "Each algorithm has the distance that the paper chose. Our copy of its table lacks GENI*'s deviations."
    return _split(Table(title, [_TYPE_HEADING, *header], rows, note=note), columns)


def switches_by_type(view: View) -> Iterator[Table]:
    """Best, mean and time, as recent papers print them."""
    summary, variants = view.report.summary, _leaders(view)
    scale, unit = _time_unit(
        [cells[variant].mean_seconds for cells in summary.by_type.values() for variant in variants]
    )
    rows = []
    for kind, cells in summary.by_type.items():
        best = lowest_best([cells[variant].best_switches for variant in variants], "{:.2f}".format)
        mean = lowest_best([cells[variant].mean_switches for variant in variants], "{:.2f}".format)
        time = [Entry(digits(cells[variant].mean_seconds * scale), cells[variant].mean_seconds) for variant in variants]
        rows.append([type_entry(kind), *(entry for three in zip(best, mean, time, strict=True) for entry in three)])
    header = []
    for variant in variants:
        name, _, rest = summary.labels[variant].full.partition(" ")
        header += [f"{name}\nbest", f"{rest}\nmean", "ms" if scale > 1 else "s"]
    title = f"Switches (best and mean of the repeats) and {unit} per run, by type"
    return _split(Table(title, [_TYPE_HEADING, *header], rows), 9)


def type_entry(kind: InstanceType) -> Entry:
    return Entry("{} × {}, {}".format(*kind), kind[0] * 1e11 + kind[1] * 1e7 + kind[2])


def _leaders(view: View) -> list[int]:
    summary = view.report.summary
    theirs = {
        summary.labels[position].row: position
        for position, variant in enumerate(summary.results.variants)
        if view.paper and published(variant) and variant.distance == BUILT_IN[variant.algorithm].default_distance
    }
    return [theirs.get(summary.labels[leader].row, leader) for leader in summary.leaders]


def _by_distance(summary: Summary, title: str, entries: Sequence[Entry], note: str = "") -> Table:
    distances = sorted({variant.distance or "none" for variant in summary.results.variants})
    rows: dict[str, dict[str, Entry]] = {}
    for variant, label, entry in zip(summary.results.variants, summary.labels, entries, strict=True):
        rows.setdefault(label.row, {})[variant.distance or "none"] = entry
    body = [[Entry(name), *(row.get(distance, Entry("")) for distance in distances)] for name, row in rows.items()]
    return Table(title, ["Algorithm", *distances], body, note=note)


def _split(table: Table, columns: int) -> Iterator[Table]:
    """Tables of at most so many columns beside the first."""
    for start in range(1, len(table.header), columns):
        rows = [[row[0], *row[start : start + columns]] for row in table.rows]
        title = table.title + " (continued)" * (start > 1)
        yield Table(title, [table.header[0], *table.header[start : start + columns]], rows, note=table.note)


def _percent_format(summary: Summary) -> Callable[[float], str]:
    return ("{:.1f}" if max(cell.deviation_percent for cell in summary.cells) >= 5 else "{:.2f}").format


def _time_unit(seconds: list[float]) -> tuple[int, str]:
    return (1000, "milliseconds") if min(seconds) < 0.01 else (1, "seconds")
