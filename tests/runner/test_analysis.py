"""The statistics, on cases worked by hand."""

import math

import numpy as np
import pytest
from scipy import stats

from runner.analysis.comparison import compare
from runner.analysis.curves import convergence, profile
from runner.analysis.labels import labels
from runner.analysis.results import FAILED, MISSING, Results
from runner.analysis.statistics import bootstrap, holm, run_tests, wilcoxon
from runner.analysis.summary import beats_known, non_dominated, summarise
from runner.reference import best_known, paper
from solvers.algorithms.registry import BUILT_IN
from solvers.model.variant import Variant
from storage.results import Named


def results(setups, seconds=1.0):
    """From setups by instance, variant and repeat. The capacity is 4."""
    setups = np.atleast_3d(np.array(setups, np.int32))
    instances = [Named(f"i{n}", 5, 9, 4, f"d{n}", f"f{n}", f"m{n}", None) for n in range(len(setups))]
    variants = [Variant(f"a{n}", "1", None, "{}", None) for n in range(setups.shape[1])]
    return Results(instances, variants, setups, np.full(setups.shape, seconds))


def test_cells():
    first, second = summarise(results([[[10, 12], [11, 11]], [[20, 20], [25, 21]]])).cells
    assert first == pytest.approx((2, (10 + 0) / 2, 11.5, 11, math.sqrt(2) / 2, 1, 100))
    assert second == pytest.approx((2, (10 + 15) / 2, 13, 12, math.sqrt(8) / 2, 1, 50))


def test_only_instances_that_every_variant_finished_are_compared():
    summary = summarise(results([[10, 11, FAILED], [10, MISSING, FAILED], [FAILED, 10, MISSING]]))
    assert [cell.deviation_percent for cell in summary.cells] == [0, 10]
    assert [label.full for label in summary.dropped] == ["a2"]
    assert summarise(results([[MISSING, 10]])).cells == summarise(results([[FAILED]])).cells == []


def test_against_best_known_values():
    found, known = results([[9], [12], [30]]), {"f0": 6, "f1": 6}
    summary = summarise(found, known)
    assert (summary.deviations.ravel().tolist(), summary.unreferenced) == ([-10, 20], 1)
    assert beats_known(found, known) == [0]
    assert (len(best_known()), len(paper())) == (1724, 37 + 144)


def test_friedman_wilcoxon_and_holm():
    # Six instances, each ranking the variants 1, 2, 3: χ² = 12 / (6·3·4) · (6² + 12² + 18²) − 3·6·4 = 12, p = e^−6.
    tests = run_tests(np.outer(np.arange(1, 7), [0, 1, 3.0]), np.arange(6), best=0)
    assert tests.mean_ranks == [1, 2, 3]
    assert tests.friedman == pytest.approx((12, math.exp(-6)))
    # All six differences have one sign: p = 2 / 2⁶.
    assert [(pair.p, pair.p_holm) for pair in tests.pairs] == [(1 / 32, 3 / 32)] * 3
    # Ranks 1.5, 1.5, 3, 4, of which one 1.5 is negative: 3 of the 16 signings are as extreme on each side.
    assert wilcoxon(np.array([[1, -1, 2, 3, 0, 0.0]])).tolist() == [6 / 16]
    assert holm(np.array([0.04, 0.01, 0.03, 0.6])).tolist() == pytest.approx([0.09, 0.04, 0.09, 0.6])


@pytest.mark.parametrize("units", [7, 10, 24, 60])
def test_each_pair_gets_the_p_that_scipy_gives_it_alone(units):
    rng = np.random.default_rng(units)
    rows = np.array([rng.normal(0.4, 1, units), rng.integers(-2, 4, units), rng.integers(1, 4, units)])
    rows = np.vstack([rows, rows[0] * (np.arange(units) % 4 > 0)])
    assert wilcoxon(rows) == pytest.approx([stats.wilcoxon(row[row != 0]).pvalue for row in rows])


def test_ties_add_no_significance():
    assert wilcoxon(np.array([[0.0] * 36 + [1.0] * 4])).tolist() == [2 / 2**4]


def test_copies_of_a_matrix_add_no_evidence():
    deviations = np.random.default_rng(0).integers(0, 9, (8, 3)).astype(float)
    once, copied = run_tests(deviations, np.arange(8), 0), run_tests(deviations.repeat(4, 0), np.arange(8).repeat(4), 0)
    assert copied == once


def test_the_bootstrap_interval_of_a_coin():
    # The mean of 100 fair coins is within 0.40 and 0.60 in 95% of draws.
    assert bootstrap(np.arange(100.0)[:, None] % 2, np.arange(100))[0] == pytest.approx((0.40, 0.60), abs=0.011)


@pytest.mark.parametrize(
    ("deviations", "remark"),
    [
        (np.zeros((9, 3)), "tie everywhere"),
        (np.eye(3), "at least 6"),
        (np.ones((9, 1)), "one variant"),
        (np.eye(9, 2), "three"),
    ],
)
def test_what_cannot_be_tested_gets_a_sentence(deviations, remark):
    tests = run_tests(deviations, np.arange(len(deviations)), 0)
    assert remark in tests.remark
    assert "nan" not in repr(tests)


def test_fronts_and_curves():
    assert non_dominated([(1, 5), (2, 5), (3, 1), (3, 2), (1, 5), (0.5, 9)]) == [5, 0, 4, 2]
    assert [values.tolist() for values in profile(np.array([0, 5, 0, 2.0]))] == [[0, 2, 5], [50, 75, 100]]
    runs = [(0, 0, [[0.002, 1, 12], [0.5, 9, 10]], 2), (1, 0, [[0.02, 1, 20]], 2)]
    seconds, deviations = convergence(summarise(results([[10], [20]])), runs)[0]
    assert 0.02 <= seconds[0] < 0.025
    assert (seconds[-1], set(deviations[seconds < 0.5]), set(deviations[seconds > 0.5])) == (2, {10}, {0})


def test_compare():
    found = compare(results([[10, 9]] * 7 + [[9, MISSING]], 1), results([[12, 9]] * 6 + [[10, 8]] * 2, 4))
    first, second = found.variants
    assert first[:5] == ("a0", 8, 7, 1, 0)
    assert (first.time_ratio, first.p) == (0.25, 2 * 2 / 2**7)
    assert (second[:5], second.p, found.unfinished) == (("a1", 7, 0, 6, 1), 1, 1)


def test_labels_tell_variants_apart():
    geni, tempering = BUILT_IN["geni"].variant, BUILT_IN["tempering"].variant
    variants = [geni("d1", {}, None), geni("d4", {}, None), geni("d4", {"theta": 1}, None)]
    variants += [tempering(None, {}, 1), tempering(None, {"evaluations": 9}, None)]
    variants += [Variant("mine", "1", None, text, None) for text in ("{}", '{"k": 1}', '{"k": "1"}')]
    expected = [
        "GENI d1",
        "GENI d4 θ=0.25",
        "GENI d4 θ=1.0",
        "tempering 1 s",
        "tempering evaluations=9",
        "mine",
        "mine k=1",
        'mine k="1"',
    ]
    assert [label.full for label in labels(variants)] == expected
