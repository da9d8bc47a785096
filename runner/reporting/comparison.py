"""The output of `compare`."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TextIO

from runner.analysis.comparison import Comparison, Match, compare
from runner.analysis.labels import marked
from runner.analysis.measure import Measure, objective_text
from runner.analysis.mistimed import Mistimed, find_mistimed
from runner.analysis.results import load
from runner.analysis.selection import select
from runner.analysis.statistics import FEWEST_UNITS, is_significant
from runner.reporting.findings import cpu_caveats
from runner.reporting.latex import as_latex
from runner.reporting.markdown import as_markdown
from runner.reporting.mistimed import mistimed_caveats
from runner.reporting.numbers import p_phrase, p_text, two_decimals
from runner.reporting.objective_fields import objective_fields
from runner.reporting.rows import json_text, write_csv
from runner.reporting.tables import Block, Entry, Table, plain
from runner.reporting.text import as_text
from runner.reporting.unverified import with_footnote
from solvers.errors import InputError, counted, listed
from storage.experiments import find_experiment
from storage.steady import steady
from storage.store import Store
from storage.workers import contributors, has_unknown_cpu

_PRINTED = {"table": as_text, "markdown": as_markdown}
FORMATS = (*_PRINTED, "latex", "csv", "json")

_OBJECTIVE_ONLY = "mean_stops_a", "mean_stops_b", "mean_cost_a", "mean_cost_b"
_NOTE = (
    "A wins an instance when it {better} than B, after averaging repeats. "
    "p is from Wilcoxon's signed-rank test, with Holm's correction among the variants; "
    "instances that share a matrix are one unit."
)


class Compared(NamedTuple):
    """A comparison, and where its results come from."""

    found: Comparison
    name_a: str
    name_b: str
    cpus: set[str]
    has_unknown_cpu: bool = False
    filter_notes: Sequence[str] = ()
    mistimed: Sequence[Mistimed] = ()  # of A and of B

    @property
    def notes(self) -> list[str]:
        notes = list(self.filter_notes)
        if unfinished := self.found.unfinished:
            notes.append(f"Left out for lacking a result: {counted(unfinished, 'pair')}.")
        if untimed := self.found.untimed:
            notes.append(f"There is no ratio where a time is unknown: {counted(untimed, 'pair')}.")
        named = zip(self.found.marked_names, self.found.variants, strict=True)
        if names := [name for name, match in named if not match.verified]:
            notes.append(f"Counts without a sequence are not verified: {listed(names)}.")
        for name, runs in zip((self.name_a, self.name_b), self.mistimed, strict=False):
            notes += [f"{name}: {text}" for text in mistimed_caveats(runs)]
        return notes + cpu_caveats(self.cpus, self.has_unknown_cpu)


def load_comparison(
    store: Store, a: str, b: str, measure: Measure | None, filters: Mapping[str, Any]
) -> Compared:
    both = [find_experiment(store, name) for name in (a, b)]
    sides, mistimed, cpus, is_cpu_unknown = [], [], set(), False
    with steady(store, *both):
        selection = select(store, both, filters)
        for experiment in both:
            subset = selection.subsets[experiment.id]
            results = load(store, experiment, subset)
            if not results.setups.size:
                raise InputError(f'{selection.options} leaves nothing of "{experiment.name}"')
            sides.append(results)
            mistimed.append(find_mistimed(store, [experiment.id], results))
            cpus |= {worker.cpu for worker in contributors(store, experiment.id, subset)}
            is_cpu_unknown |= has_unknown_cpu(store, experiment, subset)
    first, second = sides
    found = compare(first, second, measure)
    return Compared(found, a, b, cpus, is_cpu_unknown, selection.notes, mistimed)


def write_comparison(compared: Compared, form: str, stream: TextIO, *, bare: bool = False) -> None:
    found = compared.found
    is_objective = found.measure.is_objective
    fields = [name for name in Match._fields if is_objective or name not in _OBJECTIVE_ONLY]
    variants = [_record(match, fields) for match in found.variants]
    overall = _record(found.overall, fields)
    if form == "json":
        data = {
            "a": compared.name_a,
            "b": compared.name_b,
            "deviation_of": found.measure.name,
            **(objective_fields(found.objectives) if is_objective else {}),
            "notes": compared.notes,
            "overall": overall,
            "variants": variants,
        }
        stream.write(json_text(data) + "\n")
    elif form == "csv":
        write_csv(stream, fields, [*variants, overall])
    else:
        blocks: list[Block] = [*compared.notes, _table(compared), _verdict(compared)]
        if form == "latex":
            stream.write(as_latex(blocks, name="compare", bare=bare))
        else:
            stream.write(_PRINTED[form](blocks))


def _record(match: Match, fields: Sequence[str]) -> dict[str, Any]:
    return {name: getattr(match, name) for name in fields}


def _table(compared: Compared) -> Table:
    found, overall = compared.found, compared.found.overall
    counts = [found.measure.tabled, *found.measure.companions]
    named = list(zip(found.marked_names, found.variants, strict=True))
    if len(named) > 1:
        named.append((overall.variant if overall.verified else marked(overall.variant), overall))
    rows = [_row(name, match, counts) for name, match in named]
    means = [f"{count.capitalize()}\n{side}" for count in counts for side in "AB"]
    title = f"A is {compared.name_a}, B is {compared.name_b}"
    table = Table(
        title,
        ["Variant", "Wins", "Ties", "Losses", *means, "Time\nA/B", "p"],
        rows,
        summary_rows=len(rows) - len(found.variants),
        note=_note(found),
    )
    return table if overall.verified else with_footnote(table)


def _note(found: Comparison) -> str:
    name = found.measure.name
    wordings = {"cost": "costs less", "stops": "needs fewer stops, or as many and fewer switches,"}
    note = _NOTE.format(better=wordings.get(name, f"needs fewer {name}"))
    if found.measure.is_objective:
        return f"The objective is {objective_text(found.objectives)}. {note}"
    return note


def _row(name: str, match: Match, counts: Sequence[str]) -> list[Entry]:
    means = [getattr(match, f"mean_{count}_{side}") for count in counts for side in "ab"]
    return plain(
        name,
        match.wins,
        match.ties,
        match.losses,
        *("" if mean is None else two_decimals(mean) for mean in means),
        "" if match.time_ratio is None else two_decimals(match.time_ratio),
        p_text(match.p),
    )


def _verdict(compared: Compared) -> str:
    overall = compared.found.overall
    if overall.ties == overall.pairs:
        return "The two tie everywhere."
    if overall.p is None:
        return f"A test needs at least {FEWEST_UNITS} independent instances."
    if not is_significant(overall.p):
        return f"Overall the difference is not significant ({p_phrase(overall.p)})."
    record = f"{compared.name_a} wins {overall.wins:,} pairs and loses {overall.losses:,}"
    return f"Overall the difference is significant ({p_phrase(overall.p)}): {record}."
