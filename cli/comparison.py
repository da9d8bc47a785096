"""The output of `compare`."""

from typing import TextIO

from cli.terminal import say
from runner.analysis.comparison import Comparison, Match
from runner.analysis.statistics import ALPHA, FEWEST_UNITS
from runner.report.findings import cpu_caveat
from runner.report.latex import as_latex
from runner.report.markdown import as_markdown
from runner.report.numbers import p_phrase, p_text
from runner.report.rows import json_text, write_csv
from runner.report.tables import Block, Table, as_text, plain
from solvers.errors import counted

FORMATS = ("table", "markdown", "latex", "csv", "json")


def write_comparison(found: Comparison, names: tuple[str, str], cpus: set[str], form: str, stream: TextIO) -> None:
    notes = [f"Left out for lacking a result: {counted(found.unfinished, 'pair')}."] * bool(found.unfinished)
    notes += cpu_caveat(cpus)
    rows = [match._asdict() for match in found.variants]
    if form == "json":
        data = {"a": names[0], "b": names[1], "notes": notes, "overall": found.overall._asdict(), "variants": rows}
        stream.write(json_text(data) + "\n")
    elif form == "csv":
        for message in notes:
            say(message)
        write_csv(stream, Match._fields, [*rows, found.overall._asdict()])
    else:
        blocks: list[Block] = [*notes, _table(found, names), _verdict(found.overall, names)]
        stream.write(
            as_markdown(blocks) if form == "markdown" else as_latex(blocks) if form == "latex" else as_text(blocks)
        )


def _table(found: Comparison, names: tuple[str, str]) -> Table:
    rows = [
        plain(
            match.variant,
            match.wins,
            match.ties,
            match.losses,
            f"{match.mean_switches_a:.2f}",
            f"{match.mean_switches_b:.2f}",
        )
        + plain("" if match.time_ratio is None else f"{match.time_ratio:.2f}", p_text(match.p))
        for match in [*found.variants, *[found.overall] * (len(found.variants) > 1)]
    ]
    note = (
        "A wins an instance when it needs fewer setups than B, after averaging repeats. p is from Wilcoxon's "
        "signed-rank test, with Holm's correction among the variants; instances that share a matrix are one unit."
    )
    header = ["Variant", "Wins", "Ties", "Losses", "Switches\nA", "Switches\nB", "Time\nA/B", "p"]
    return Table(f"A is {names[0]}, B is {names[1]}", header, rows, note=note)


def _verdict(overall: Match, names: tuple[str, str]) -> str:
    if overall.ties == overall.pairs:
        return "The two tie everywhere."
    if overall.p is None:
        return f"A test needs at least {FEWEST_UNITS} independent instances."
    if overall.p >= ALPHA:
        return f"Overall the difference is not significant ({p_phrase(overall.p)})."
    record = f"{names[0]} wins {overall.wins:,} pairs and loses {overall.losses:,}"
    return f"Overall the difference is significant ({p_phrase(overall.p)}): {record}."
