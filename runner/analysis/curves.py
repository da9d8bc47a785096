"""Performance profiles (Dolan and Moré, 2002) and convergence over time."""

from collections.abc import Iterable, Sequence

import numpy as np

from runner.analysis.results import Array
from runner.analysis.summary import Summary, percent_above


def profile(deviations: Array) -> tuple[Array, Array]:
    """For one variant: each deviation that occurs, and the percentage of instances at or below it."""
    steps, counts = np.unique(deviations, return_counts=True)
    return steps, 100 * counts.cumsum() / len(deviations)


def convergence(
    summary: Summary, runs: Iterable[tuple[int, int, Sequence[Sequence[float]], float]]
) -> dict[int, tuple[Array, Array]]:
    """By variant: seconds and mean deviation, from when all its runs have a sequence until the last one ends.

    A run is its instance's and variant's positions in the experiment, its improvements and its wall seconds.
    """
    instances = {position: index for index, position in enumerate(summary.instance_positions.tolist())}
    variants = {position: index for index, position in enumerate(summary.variant_positions.tolist())}
    times = np.logspace(-5, 7, 12 * 20 + 1)
    totals: dict[int, Array] = {}
    counts: dict[int, int] = {}
    ends: dict[int, float] = {}
    for instance, position, improvements, wall in runs:
        if instance in instances and (variant := variants.get(position)) is not None:
            seconds, _, setups = np.array(improvements).T
            so_far = np.append(np.nan, setups)[np.searchsorted(seconds, times, side="right")]
            totals[variant] = totals.get(variant, 0) + percent_above(so_far, summary.reference[instances[instance]])
            counts[variant], ends[variant] = counts.get(variant, 0) + 1, max(ends.get(variant, 0), wall)
    curves = {}
    for variant, total in sorted(totals.items()):
        shown = ~np.isnan(total) & (np.append(0, times[:-1]) <= ends[variant])
        curves[variant] = np.minimum(times[shown], ends[variant]), total[shown] / counts[variant]
    return curves
