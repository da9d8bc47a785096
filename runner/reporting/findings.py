"""A report's sentences."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import compress

from runner.analysis.labels import shown_name
from runner.analysis.measure import SETUPS, least_phrase, objective_text
from runner.analysis.pooling import Source
from runner.analysis.report import Report
from runner.reporting import bounds, published_means, together
from runner.reporting.disputes import dispute_caveat
from runner.reporting.mistimed import mistimed_caveats
from runner.reporting.numbers import p_phrase, seconds_text
from solvers.errors import counted, listed

# How many names a sentence lists before it counts the rest.
_FEW_NAMES = 5
_MANY_NAMES = 12


def reference_name(report: Report) -> str:
    if report.against_known:
        return "the best known"
    return "the experiment's best" if len(report.sources) == 1 else "the experiments' best"


def deviation_title(report: Report) -> str:
    return f"Mean % of {report.summary.measure.name} above {reference_name(report)}"


def scope(report: Report) -> str:
    """What is compared, and with what."""
    results, measure = report.summary.results, report.summary.measure
    sizes = [counted(len(results.instances), "instance"), counted(len(results.variants), "variant")]
    if (most := int(results.repeats.max(initial=0))) > 1:
        fewest = results.repeats.min()
        sizes.append(counted(most, "repeat") if fewest == most else f"{fewest} to {most} repeats")
    noun = "Experiment" if len(report.sources) == 1 else "Experiments"
    aside = "; switches leave out the first fill" if measure == SETUPS else ""
    sentences = [
        f"{noun} {report.name}: {', '.join(sizes)}.",
        *_objective(report),
        f"Deviation is the % of {measure.name} ({measure.meaning}) "
        f"above {reference_name(report)} on each instance{aside}.",
        "Times are CPU time.",
        *_wall_times(report),
        *_time_limits(report),
        *together.revisions(report),
    ]
    return " ".join(sentences)


def _objective(report: Report) -> Iterator[str]:
    if report.summary.measure.is_objective:
        yield (
            f"Variants are ranked by the objective: {objective_text(report.results.objectives)}. "
            "Best-known values hold only without stops and tool tables."
        )


def _wall_times(report: Report) -> Iterator[str]:
    summary = report.summary
    if names := [label.full for label in compress(summary.labels, summary.results.wall_differs)]:
        yield f"Wall time is shown as well, since it differs for {listed(names, _MANY_NAMES)}."


def _time_limits(report: Report) -> Iterator[str]:
    """Labels name a time limit only where an algorithm has several, so this names the others."""
    limits: dict[str, set[float | None]] = defaultdict(set)
    for variant in report.summary.results.variants:
        limits[shown_name(variant)].add(variant.time_limit)
    algorithms: dict[float, list[str]] = defaultdict(list)
    for algorithm, (limit, *others) in limits.items():
        if limit and not others:
            algorithms[limit].append(algorithm)
    for limit, names in algorithms.items():
        yield f"Time limit of {listed(names, _MANY_NAMES)}: {limit:g} s."


def caveats(report: Report) -> list[str]:
    """What is missing, failed or not comparable."""
    cpus = {worker.cpu for worker in report.workers}
    return [
        *bounds.breach_warnings(report),
        *report.selection.notes,
        *(text for source in report.sources for text in _without_result(report, source)),
        *together.caveats(report),
        *_left_out(report),
        *_zero_references(report),
        *_unverified(report),
        *_untimed(report),
        *published_means.caveats(report),
        *mistimed_caveats(report.mistimed),
        *dispute_caveat(report.disputed),
        *cpu_caveats(cpus, report.has_unknown_cpu),
    ]


def _without_result(report: Report, source: Source) -> Iterator[str]:
    counts, name = source.counts, source.experiment.name
    is_alone = len(report.sources) == 1
    unfinished = {"still to run": counts.left, "cancelled": counts.cancelled}
    lacking = " and ".join(f"{jobs:,} {state}" for state, jobs in unfinished.items() if jobs)
    if lacking:
        subject = "This experiment" if is_alone else name
        yield f"{subject} is unfinished: of {counted(counts.total, 'job')}, {lacking}."
    if counts.failed:
        causes = dict.fromkeys(f"{cause.algorithm}: {cause.kind}" for cause in source.failures)
        commonest = "; ".join(list(causes)[:_FEW_NAMES])
        failed = counted(counts.failed, "job") + ("" if is_alone else f" of {name}")
        yield f"{failed} failed ({commonest}); tlp-exp status has the errors."


def _left_out(report: Report) -> Iterator[str]:
    summary = report.summary
    if summary.dropped:
        names = [label.full for label in summary.dropped]
        yield f"Left out for finishing no instance: {listed(names)}."
    total = len(report.results.instances)
    finished = len(summary.results.instances) + summary.unreferenced
    if not finished:
        yield "No instance has been finished by every variant, so there is nothing to compare yet."
    elif finished < total:
        share = f"{finished:,} of {total:,} instances"
        yield f"Only the {share} that every variant finished are compared."
    if summary.unreferenced:
        unreferenced = counted(summary.unreferenced, "instance")
        yield f"Left out for having no best-known value: {unreferenced}."


def _zero_references(report: Report) -> Iterator[str]:
    summary = report.summary
    if number := int(summary.deviations[summary.reference == 0].any(axis=1).sum()):
        yield (
            f"On {counted(number, 'instance')}, {reference_name(report)} is 0 "
            f"{summary.measure.name}, so each one more counts as 100%."
        )


def _unverified(report: Report) -> Iterator[str]:
    summary = report.summary
    if names := [label.full for label in compress(summary.labels, summary.unverified)]:
        counts = counted(int(summary.results.unverified.sum()), "count")
        yield f"{counts} came without a sequence, so not verified: {listed(names, _MANY_NAMES)}."
    yield from unverified_references(report)


def unverified_references(report: Report) -> Iterator[str]:
    if number := report.summary.unverified_references:
        instances = counted(number, "instance")
        yield f"On {instances}, {reference_name(report)} is a count that is not verified."


def _untimed(report: Report) -> Iterator[str]:
    summary = report.summary
    cells = enumerate(summary.cells)
    if names := [summary.labels[variant].full for variant, cell in cells if not cell.is_timed]:
        yield f"Left out of comparisons of time, for runs of unknown time: {listed(names)}."


def cpu_caveats(cpus: set[str], has_unknown_cpu: bool) -> list[str]:
    notes = []
    if len(cpus) > 1:
        names = listed(sorted(cpus))
        notes.append(f"Timings come from different CPUs, so compare them with care: {names}.")
    if has_unknown_cpu:
        notes.append("Some imported timings come from an unknown CPU, so compare them with care.")
    return notes


def records(report: Report) -> list[str]:
    return [
        f"Below the best known: {best.instance.name} with {best.switches} switches "
        f"against {best.known.switches}, by {best.variant}. Sequence: {best.sequence}"
        for best in report.records
        if best.known
    ]


def verdict(report: Report) -> str:
    """The result in two sentences."""
    return f"{_best_variant(report)} {_significance(report)}"


def _best_variant(report: Report) -> str:
    summary = report.summary
    best, *others = summary.order
    cell = summary.cells[best]
    equals = [other for other in others if summary.standings[other] == summary.standings[best]]
    fewest = least_phrase(summary.measure.name)
    if summary.measure.name == "stops":
        fewest += " and then switches"
    if not others:
        role = "is"
    elif not equals:
        role = f"{'has' if summary.measure.name == 'cost' else 'needs'} the {fewest},"
    elif all(summary.cells[other].is_timed for other in equals):
        role = f"is the fastest of those with the {fewest},"
    else:
        role = f"is among those with the {fewest},"
    side = "below" if cell.deviation_percent < 0 else "above"
    level = f"{abs(cell.deviation_percent):.2f}% {side} {reference_name(report)} on average"
    time = f"{seconds_text(cell.mean_seconds)} per run" if cell.is_timed else "an unknown time"
    doubt = "" if cell.verified else " (not verified)"
    return f"{summary.labels[best].full}{doubt} {role} {level}, in {time}."


def _significance(report: Report) -> str:
    summary, tests, differing = report.summary, report.tests, report.differing_from_best
    if not tests.pairs:
        return tests.remark or ""
    others = summary.order[1:]
    close = [summary.labels[other].full for other in others if other not in differing]
    if not close:
        return "It differs significantly from every other variant."
    if not tests.can_be_significant:
        return (
            f"With only {tests.units} independent instances, "
            f"no difference among {len(summary.order)} variants can be significant."
        )
    if not differing:
        return "It does not differ significantly from any other variant."
    share = f"{len(differing)} of the other {len(others)}"
    return f"It differs significantly from {share}, but not from {listed(close)}."


def method(report: Report) -> str:
    """The tests' outcome, and how they treat dependent instances."""
    tests = report.tests
    sentences = []
    if friedman := tests.friedman:
        sentences.append(f"Friedman test: χ² = {friedman.statistic:,.1f}, {p_phrase(friedman.p)}.")
    if tests.pairs:
        correction = f"Holm's correction for {counted(len(tests.pairs), 'pair')}"
        sentences.append(f"Wilcoxon signed-rank tests at the 5% level, with {correction}.")
        if tests.remark:
            sentences.append(tests.remark)
    sentences.append(_unit(len(report.summary.results.instances), tests.units))
    return " ".join(sentences)


def _unit(instances: int, units: int) -> str:
    if units == instances:
        return (
            "The unit of ranks, tests and intervals is the instance, after averaging any repeats."
        )
    matrices = f"{units:,} matrices" if units > 1 else "1 matrix"
    return (
        f"The {instances:,} instances share {matrices}, so they are not independent: "
        "ranks, tests and intervals take the matrix as their unit, "
        "averaging over its capacities and repeats."
    )


def frontier(report: Report) -> str:
    names = [report.summary.labels[variant].full for variant in report.summary.non_dominated]
    if not names:
        return "No variant's time is known."
    return f"Not beaten on both time and quality, fastest first: {listed(names, _MANY_NAMES)}."
