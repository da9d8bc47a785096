"""A report's sentences."""

from runner.analysis.report import Report
from runner.report.numbers import p_phrase, seconds_text
from solvers.algorithms.registry import title
from solvers.errors import counted


def reference_name(report: Report) -> str:
    return "the best known" if report.against_known else "the experiment's best"


def scope(report: Report) -> str:
    """What is compared, and with what."""
    instances, variants, repeats = report.summary.results.setups.shape
    sizes = [
        counted(instances, "instance"),
        counted(variants, "variant"),
        *[counted(repeats, "repeat")] * (repeats > 1),
    ]
    return (
        f"Experiment {report.experiment.name}: {', '.join(sizes)}. Deviation is the % of setups (all tool loads) above "
        f"{reference_name(report)} on each instance; switches leave out the first fill. Times are CPU time."
        + _time_limits(report)
    )


def _time_limits(report: Report) -> str:
    """Labels name a time limit only where an algorithm has several."""
    limits: dict[str, set[float | None]] = {}
    for variant in report.summary.results.variants:
        limits.setdefault(title(variant.algorithm), set()).add(variant.time_limit)
    names: dict[float, list[str]] = {}
    for name, (limit, *others) in limits.items():
        if limit and not others:
            names.setdefault(limit, []).append(name)
    return "".join(f" Time limit of {_some(some, 12)}: {limit:g} s." for limit, some in names.items())


def caveats(report: Report) -> list[str]:
    """What is missing, failed or not comparable."""
    counts, summary, listed = report.counts, report.summary, len(report.results.instances)
    found = []
    if counts.left or counts.cancelled:
        lacking = [f"{n:,} {what}" for n, what in ((counts.left, "still to run"), (counts.cancelled, "cancelled")) if n]
        found.append(f"This experiment is unfinished: of {counted(counts.total, 'job')}, {' and '.join(lacking)}.")
    if counts.failed:
        causes = list(dict.fromkeys(f"{cause.algorithm}: {cause.kind}" for cause in report.failures))
        found.append(
            f"{counted(counts.failed, 'job')} failed ({'; '.join(causes[:5])}); tlp-exp status has the errors."
        )
    if summary.dropped:
        found.append(f"Left out for finishing no instance: {_some([label.full for label in summary.dropped])}.")
    finished = len(summary.reference) + summary.unreferenced
    if not finished:
        found.append("No instance has been finished by every variant, so there is nothing to compare yet.")
    elif finished < listed:
        found.append(f"Only the {finished:,} of {listed:,} instances that every variant finished are compared.")
    if summary.unreferenced:
        found.append(f"Left out for having no best-known value: {counted(summary.unreferenced, 'instance')}.")
    return found + cpu_caveat({worker.cpu for worker in report.workers})


def cpu_caveat(cpus: set[str]) -> list[str]:
    return [f"Timings come from different CPUs, so compare them with care: {_some(sorted(cpus))}."] * (len(cpus) > 1)


def records(report: Report) -> list[str]:
    return [
        f"Below the best known: {best.instance.name} with {best.switches} switches against {best.known.switches}, "
        f"by {best.variant}. Sequence: {best.sequence}"
        for best in report.records
        if best.known
    ]


def finding(report: Report) -> str:
    """The result in two sentences."""
    summary = report.summary
    best, *others = summary.order
    cell = summary.cells[best]
    tied = [v for v in others if abs(summary.cells[v].deviation_percent - cell.deviation_percent) < 1e-9]
    side = "below" if cell.deviation_percent < 0 else "above"
    level = f"{abs(cell.deviation_percent):.2f}% {side} {reference_name(report)} on average"
    role = "is the fastest of those with the fewest setups," if tied else "needs the fewest setups," if others else "is"
    first = f"{summary.labels[best].full} {role} {level}, in {seconds_text(cell.mean_seconds)} per run."
    if not report.against_best:
        return f"{first} {report.tests.remark}"
    from runner.analysis.statistics import ALPHA

    close = [summary.labels[v].full for v in others if report.against_best[v] >= ALPHA]
    if not close:
        return f"{first} It differs significantly from every other variant."
    # Even one that wins everywhere gets no p below 2 / 2 ** units, and Holm multiplies that by the pairs.
    if len(report.tests.pairs) * 2 * 0.5**report.tests.units >= ALPHA:
        return (
            f"{first} With only {report.tests.units} independent instances, no difference among {len(others) + 1} "
            "variants can be significant."
        )
    if len(close) == len(others):
        return f"{first} It does not differ significantly from any other variant."
    share = f"{len(others) - len(close)} of the other {len(others)}"
    return f"{first} It differs significantly from {share}, but not from {_some(close)}."


def method(report: Report) -> str:
    """The tests' outcome, and how they treat dependent instances."""
    tests, instances = report.tests, len(report.summary.reference)
    sentences = []
    if tests.friedman:
        sentences.append(f"Friedman test: χ² = {tests.friedman.statistic:,.1f}, {p_phrase(tests.friedman.p)}.")
    if tests.pairs:
        sentences.append(
            "Wilcoxon signed-rank tests at the 5% level, with Holm's correction for "
            f"{counted(len(tests.pairs), 'pair')}."
        )
        sentences += filter(None, [tests.remark])
    if tests.units < instances:
        sentences.append(
            f"The {instances:,} instances share {tests.units:,} {'matrices' if tests.units > 1 else 'matrix'}, "
            "so they are not independent: ranks, tests and intervals take the matrix as their unit, averaging over "
            "its capacities and repeats."
        )
    else:
        sentences.append("The unit of ranks, tests and intervals is the instance, after averaging any repeats.")
    return " ".join(sentences)


def frontier(report: Report) -> str:
    names = [report.summary.labels[variant].full for variant in report.summary.non_dominated]
    return f"Not beaten on both time and quality, fastest first: {_some(names, 12)}."


def _some(names: list[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
