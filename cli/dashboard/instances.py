"""An experiment's instances, and each variant's result on one of them."""

from collections.abc import Mapping
from functools import lru_cache, partial
from math import inf, nan
from typing import NamedTuple

from cli.dashboard.rendering import Fragment, fragment, instance_url, instances_url
from runner.analysis.bounds import candidates
from runner.analysis.labels import full_names, marked
from runner.analysis.measure import objective_measure, objective_text
from runner.reference import best_known
from runner.reporting.html import figure_element
from runner.reporting.numbers import counts_text, mean_entry, seconds_entry
from runner.reporting.tables import Entry, Table, plain
from runner.reporting.unverified import with_footnote
from solvers.evaluation.measures import evaluate
from solvers.model.instance import Instance, fingerprint
from solvers.model.objective import amount_text
from solvers.model.plan import Change
from solvers.model.shop import is_plain
from solvers.model.variant import Variant
from storage.bounds import stored_bounds
from storage.experiments import Experiment
from storage.instance_results import (
    BestRun,
    VariantResult,
    best_run,
    instance_sizes,
    named_instance,
    variant_results,
)
from storage.results import listed_variants
from storage.store import Store

INSTANCES_PER_PAGE = 500
_PLOTS_KEPT = 16


class InstancePage(NamedTuple):
    name: str | None  # None if the experiment has no such instance
    fragments: dict[str, Fragment]
    is_final: bool


def render_list(store: Store, experiment: Experiment, first: int) -> Fragment:
    found = instance_sizes(store, experiment.id, first, INSTANCES_PER_PAGE + 1)
    rows = [
        [Entry(name, link=instance_url(experiment.id, position)), *plain(*sizes)]
        for position, name, *sizes in found[:INSTANCES_PER_PAGE]
    ]
    links = {}
    if first:
        links["Previous"] = instances_url(experiment.id, max(first - INSTANCES_PER_PAGE, 0))
    if len(found) > INSTANCES_PER_PAGE:
        links["Next"] = instances_url(experiment.id, first + INSTANCES_PER_PAGE)
    return fragment("instances", Table("", ["Instance", "Parts", "Tools", "Capacity"], rows), links)


def render_instance(store: Store, experiment: Experiment, position: int) -> InstancePage:
    instance = named_instance(store, experiment.id, position)
    if instance is None:
        return InstancePage(None, {}, is_final=True)
    results = variant_results(store, experiment.id, position)
    names = full_names(listed_variants(store, experiment.id))
    least = min(map(_best_cost, results), default=inf)
    table = _table(instance, results, names, least)
    has_unverified = any(result.unverified for result in results)
    if has_unverified:
        table = with_footnote(table)
    fragments = {"variants": fragment("variants", instance, table)}
    if best := best_run(store, experiment.id, position):
        best, proof = _with_bound(store, experiment, position, instance, best)
        fragments["best"] = _best_sequence(instance, best, proof, names[best.variant], least)
    elif has_unverified:
        fragments["best"] = fragment(
            "remark", "No result here has a sequence, so there is none to plot."
        )
    is_final = all(result.done == result.jobs for result in results)
    return InstancePage(instance.name, fragments, is_final)


def _best_sequence(
    instance: Instance, best: BestRun, proof: str, variant: str, least: float
) -> Fragment:
    """`least` is the lowest cost of any result, which may be a count without a sequence."""
    order = [instance.part_names[part] for part in best.sequence]
    plot = _plot(instance, best.sequence, best.changes)
    counts = counts_text(instance, best.switches, best.stops, best.cost)
    lower_count = int(least) if least < best.cost else None
    return fragment("best_sequence", best, proof, counts, variant, order, plot, lower_count)


def _with_bound(
    store: Store, experiment: Experiment, position: int, instance: Instance, best: BestRun
) -> tuple[BestRun, str]:
    """The run, optimal if it meets the instance's best bound, and a sentence on that bound."""
    key = fingerprint(instance)
    stored = stored_bounds(store, experiment.id, position).get(key)
    found = candidates(stored, best_known().get(key))
    if not found:
        return best, ""
    bound = found[-1]
    best = best._replace(optimal=bound.is_met_by(best.cost, best.switches))
    whose = "The bound that tlp-exp ships" if bound.is_shipped else "The store's best bound"
    unit = "cost" if instance.objective.stop_cost else instance.objective.name
    text = f"{whose} on the {unit} is {amount_text(bound.cost, ',')}."
    if best.cost < bound.cost:
        text = f"WARNING: THIS RESULT IS BELOW A LOWER BOUND, which is therefore wrong. {text}"
    return best, text


def _table(
    instance: Instance, results: list[VariantResult], names: Mapping[Variant, str], least: float
) -> Table:
    measure = objective_measure([instance.objective])
    companions = [] if is_plain(instance) else measure.companions
    ranked = sorted(results, key=_best_cost if is_plain(instance) else _merit)
    rows = [
        [_name(each, names[each.variant]), *_figures(each, least, companions), *_state(each)]
        for each in ranked
    ]
    means = [f"Mean {name}" for name in companions]
    header = ["Variant", "Best", "Mean", *means, "Time", "Done", "Other jobs"]
    unit = "the cost" if measure.name == "cost" else measure.name
    note = f"Best and Mean are {unit}, over the repeats that are done. Time is mean CPU time."
    if not is_plain(instance):
        note = f"The objective is {objective_text([instance.objective])}. {note}"
    return Table("", header, rows, note=note)


def _name(result: VariantResult, label: str) -> Entry:
    return Entry(marked(label) if result.unverified else label)


def _best_cost(result: VariantResult) -> float:
    return inf if result.best_cost is None else result.best_cost


def _merit(result: VariantResult) -> tuple[float, float, float]:
    return _best_cost(result), result.mean_cost or 0, result.mean_switches or 0


def _figures(result: VariantResult, least: float, companions: list[str]) -> list[Entry]:
    best, mean, seconds = result.best_cost, result.mean_cost, result.mean_seconds
    if best is None or mean is None:
        return plain("", "", *[""] * len(companions), "")
    return [
        Entry(amount_text(best, ","), best, best=best == least),
        mean_entry(mean),
        *(mean_entry(getattr(result, f"mean_{name}")) for name in companions),
        seconds_entry(nan if seconds is None else seconds),
    ]


def _state(result: VariantResult) -> list[Entry]:
    others = {"running": result.running, "failed": result.failed, "cancelled": result.cancelled}
    others["pending"] = result.jobs - result.done - sum(others.values())
    text = ", ".join(f"{number:,} {status}" for status, number in others.items() if number)
    return [Entry(f"{result.done:,} of {result.jobs:,}", result.done), Entry(text)]


@lru_cache(_PLOTS_KEPT)
def _plot(instance: Instance, sequence: tuple[int, ...], changes: tuple[Change, ...] | None) -> str:
    from cli.plan.plot.figure import magazine

    steps = evaluate(instance, sequence, changes).plan  # the stored plan, not a new one
    return figure_element("magazine", partial(magazine, instance, sequence, steps=steps))
