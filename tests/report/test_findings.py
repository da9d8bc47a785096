"""What a report concludes, and what it says is missing."""

import csv
import json

import numpy as np
import pytest

from runner.analysis import report as analysis
from runner.reference import BestKnown
from runner.reporting import findings
from solvers.model.instance import fingerprint
from tests.samples import SMALL
from tests.stored import FAILED, PENDING, report_of, store_results, written

# a0 beats the others on 6 of 10 instances and ties on the rest. So each p against it is
# 2 / 2⁶ = 0.031, which Holm's correction for three pairs makes 0.094.
SIGNIFICANT_ONLY_WITHOUT_HOLM = [[10, 11, 11]] * 6 + [[10, 10, 10]] * 4


def test_the_verdict_uses_holms_correction(store):
    verdict = findings.verdict(report_of(store, SIGNIFICANT_ONLY_WITHOUT_HOLM))
    assert verdict.endswith("It does not differ significantly from any other variant.")


@pytest.mark.parametrize("best", range(3))
def test_p_against_best_has_holms_correction(store, best):
    report = report_of(store, np.roll(SIGNIFICANT_ONLY_WITHOUT_HOLM, best, axis=1))
    expected = [None if variant == best else 3 / 32 for variant in range(3)]
    cells = json.loads(written(report, "json"))["cells"]
    assert [cell["p_against_best"] for cell in cells] == expected
    rows = csv.DictReader(written(report, "csv").splitlines())
    assert [row["p_against_best"] for row in rows] == [str(p or "") for p in expected]
    assert written(report, "markdown").count("| 0.094 |") == 2


@pytest.mark.parametrize(
    ("setups", "ending"),
    [
        ([[10, 11, 12]] * 7, "It differs significantly from every other variant."),
        ([[10, 10, 12]] * 7, "It differs significantly from 1 of the other 2, but not from a1."),
        ([[10, 11, 12]] * 6, "no difference among 3 variants can be significant."),
        ([[10, 11]] * 5, "need at least 6 independent instances; this has 5."),
    ],
)
def test_the_verdict_says_who_differs(store, setups, ending):
    assert findings.verdict(report_of(store, setups)).endswith(ending)


@pytest.mark.parametrize(
    ("setups", "opening"),
    [
        ([[11, 10]], "a1 needs the fewest setups, 0.00% above"),
        ([[11, 10, 10]], "a1 is the fastest of those with the fewest setups,"),
        ([[10]], "a0 is 0.00% above the experiment's best on average, in 1.00 s per run."),
    ],
)
def test_the_verdict_names_the_best_variant(store, setups, opening):
    assert findings.verdict(report_of(store, setups)).startswith(opening)


def test_a_complete_experiment_has_no_caveat(store):
    assert findings.caveats(report_of(store, [[10, 11]])) == []


def test_unfinished_jobs_are_pointed_out(store):
    assert findings.caveats(report_of(store, [[10, 11], [10, PENDING]])) == [
        "This experiment is unfinished: of 4 jobs, 1 still to run.",
        "Only the 1 of 2 instances that every variant finished are compared.",
    ]


def test_a_variant_that_always_failed_is_pointed_out(store):
    assert findings.caveats(report_of(store, [[10, FAILED]] * 2)) == [
        "2 jobs failed (a1: solver error); tlp-exp status has the errors.",
        "Left out for finishing no instance: a1.",
    ]


def test_different_cpus_are_pointed_out(store):
    store_results(store, [[10, PENDING]], cpu="one")
    (caveat,) = findings.caveats(report_of(store, [[PENDING, 11]], cpu="other"))
    assert caveat.endswith("compare them with care: one, other.")


@pytest.mark.parametrize(("known", "records"), [(7, 1), (6, 0)])
def test_only_a_result_below_the_best_known_is_a_record(store, monkeypatch, known, records):
    values = {fingerprint(SMALL): BestKnown(known, "a paper")}
    monkeypatch.setattr(analysis, "best_known", lambda: values)
    found = findings.records(report_of(store, [[11, 10]], instances=[SMALL]))
    assert [text.partition(" with ")[2] for text in found] == [
        "6 switches against 7, by a1. Sequence: 4 3 2 1"
    ] * records
