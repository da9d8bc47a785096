"""What a report says of lower bounds: its sentences, and its fields in CSV and JSON."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from runner.analysis.bounds import Breach, known_mean
from runner.analysis.report import Report
from runner.analysis.results import Array
from runner.analysis.solved import Solved
from runner.reporting.rows import or_null, with_nulls
from solvers.errors import counted, listed
from solvers.model.objective import amount_text

BOUND_COLUMNS = "optimal_instances", "bound_gap_percent", *Solved._fields


def proof_summary(report: Report) -> list[str]:
    """How many instances are proved, and the gap that remains. Nothing if none has a bound."""
    gaps = report.gaps
    proven, total = int(gaps.is_proven.sum()), len(gaps.is_proven)
    is_open = ~gaps.is_proven & ~np.isnan(gaps.remaining_percent)
    if not proven and not is_open.any():
        return []
    sentences = [
        f"The best result is proven optimal on {proven:,} of {counted(total, 'instance')}."
    ]
    if is_open.any():
        switches = (gaps.fewest_switches - gaps.lower_bound)[is_open].mean()
        percent = gaps.remaining_percent[is_open].mean()
        sentences.append(
            f"On {counted(int(is_open.sum()), 'instance')} a gap to the lower bound remains, "
            f"on average {switches:.2f} switches or {percent:.2f}% of the result."
        )
    if lacking := total - proven - int(is_open.sum()):
        sentences.append(f"No gap is known for {counted(lacking, 'instance')}.")
    return [" ".join([*sentences, _origin(report)])]


def _origin(report: Report) -> str:
    text = "Bounds are the store's best, from any experiment"
    if shipped := int(report.gaps.is_shipped.sum()):
        return f"{text}, but on {counted(shipped, 'instance')} a better one that tlp-exp ships."
    return f"{text}."


def breach_warnings(report: Report) -> Iterator[str]:
    breaches = report.bounds.breaches
    if refuted := [_breach_text(each) for each in breaches if each.is_verified]:
        yield (
            f"WARNING: A RESULT IS BELOW A LOWER BOUND: {listed(refuted)}. The sequence was "
            "recounted, so the bound is wrong, and is not used here. Please report this as a fault "
            "of tlp-exp, with the experiment's archive."
        )
    if impossible := [_breach_text(each) for each in breaches if not each.is_verified]:
        yield (
            f"WARNING: A COUNT IS BELOW A LOWER BOUND: {listed(impossible)}. It came without a "
            "sequence, and no sequence can reach it."
        )


def _breach_text(breach: Breach) -> str:
    whose = "the shipped" if breach.bound.is_shipped else "the store's"
    cost, bound = amount_text(breach.cost), amount_text(breach.bound.cost)
    return f"{breach.instance.name} has {cost} against {whose} {bound}"


def variant_fields(report: Report, rows: Array, variant: int) -> dict[str, Any]:
    """The BOUND_COLUMNS of a variant on some instances, which `rows` are the indices of."""
    gaps = report.gaps
    return {
        "optimal_instances": int(gaps.optimal[rows, variant].sum()),
        "bound_gap_percent": or_null(known_mean(gaps.percent[rows, variant])),
        **solved_fields(report, rows, variant),
    }


def solved_fields(report: Report, rows: Iterable[int], variant: int) -> dict[str, Any]:
    """They are null, unless the variant is one of `exact`."""
    if variant not in report.exact_runs.variants:
        return dict.fromkeys(Solved._fields)
    figures = with_nulls(report.exact_runs.on(rows, variant))
    return dict(zip(Solved._fields, figures, strict=True))


def bounds_data(report: Report) -> dict[str, Any]:
    """For JSON."""
    gaps = report.gaps
    remaining = gaps.remaining_percent[~gaps.is_proven]
    return {
        "instances": len(gaps.is_proven),
        "proven": int(gaps.is_proven.sum()),
        "with_gap": int((~np.isnan(remaining)).sum()),
        "gap_percent": or_null(known_mean(remaining)),
        "shipped": int(gaps.is_shipped.sum()),
    }
