"""What a report on several experiments says of how they were put together."""

from collections import defaultdict
from collections.abc import Iterator

from runner.analysis.labels import algorithm_names
from runner.analysis.report import Report
from solvers.errors import counted, listed


def revisions(report: Report) -> Iterator[str]:
    """Which experiments have which revision, of the algorithms that have several."""
    names = algorithm_names(report.results.variants)
    having: dict[str, dict[str, None]] = defaultdict(dict)
    for source in report.sources:
        for variant in source.results.variants:
            if names[variant].endswith(f"@{variant.revision}"):
                having[names[variant]][source.experiment.name] = None
    for name, experiments in having.items():
        yield f"{name} is the revision in {listed(experiments)}."


def caveats(report: Report) -> Iterator[str]:
    shared = {instance.digest for instance in report.results.instances}
    for source in report.sources:
        own = source.results.instances
        if others := [instance.name for instance in own if instance.digest not in shared]:
            share = f"{len(others):,} of the {len(own):,} instances of {source.experiment.name}"
            yield f"Left out for not being in every experiment: {share} ({listed(others)})."
    if _pools_seeds(report):
        yield "A variant that is in several experiments has the seeds of all of them, each once."
    yield from _unequal_repeats(report)


def _pools_seeds(report: Report) -> bool:
    seeds = defaultdict(set)
    for source in report.sources:
        for variant in source.results.variants:
            seeds[variant].add(source.experiment.seeds)
    return any(len(ranges) > 1 for ranges in seeds.values())


def _unequal_repeats(report: Report) -> Iterator[str]:
    summary = report.summary
    names: dict[int, list[str]] = defaultdict(list)
    for label, repeats in zip(summary.labels, summary.results.repeats.tolist(), strict=True):
        names[repeats].append(label.full)
    if len(names) > 1:
        groups = [f"{counted(number, 'repeat')} of {listed(names[number])}" for number in names]
        yield f"There are {'; '.join(groups)}. The best of more repeats tends to be lower."
