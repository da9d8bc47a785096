"""The significance tests and intervals, on cases worked by hand and against scipy."""

import math

import numpy as np
import pytest
from scipy import stats

from runner.analysis import statistics
from runner.analysis.statistics import bootstrap, holm, is_significant, unit_means, wilcoxon

# Six instances that each rank the variants 1, 2, 3.
UNANIMOUS = np.outer(np.arange(1, 7), [0, 1, 3.0])


def run_tests(deviations, families=None, best=0):
    families = np.arange(len(deviations)) if families is None else families
    return statistics.run_tests(deviations, families, best)


def noise(instances, variants):
    return np.random.default_rng(0).normal(5, 1, (instances, variants))


def test_the_mean_ranks_are_those_that_every_instance_gives():
    assert run_tests(UNANIMOUS).mean_ranks == [1, 2, 3]


def test_friedman_gives_the_statistic_and_p_worked_by_hand():
    # χ² = 12 / (6·3·4) · (6² + 12² + 18²) − 3·6·4 = 12, and p = e^−6.
    assert run_tests(UNANIMOUS).friedman == pytest.approx((12, math.exp(-6)))


def test_every_pair_is_tested_and_corrected():
    # All six differences have one sign: p = 2 / 2⁶.
    pairs = [(0, 1), (0, 2), (1, 2)]
    assert run_tests(UNANIMOUS).pairs == tuple((*pair, 1 / 32, 3 / 32) for pair in pairs)


def test_a_pair_is_tested_on_its_differences():
    deviations = noise(9, 2)
    (pair,) = run_tests(deviations).pairs
    assert pair.p == pytest.approx(stats.wilcoxon(*deviations.T).pvalue)


@pytest.mark.parametrize(("variant", "others"), [(0, [1, 2]), (1, [0, 2]), (2, [0, 1])])
def test_p_against_a_variant_is_the_corrected_one(variant, others):
    assert run_tests(UNANIMOUS).against(variant) == dict.fromkeys(others, 3 / 32)


def test_the_level_is_five_percent():
    assert is_significant(0.0499)
    assert not is_significant(0.05)


@pytest.mark.parametrize(("units", "variants", "can"), [(6, 2, True), (6, 3, False), (7, 3, True)])
def test_few_units_cannot_outweigh_the_correction(units, variants, can):
    assert run_tests(noise(units, variants)).can_be_significant == can


def test_holm_scales_each_p_by_its_rank_and_keeps_their_order():
    assert holm(np.array([0.04, 0.01, 0.03, 0.6])) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_holm_gives_no_p_above_one():
    assert holm(np.array([0.7, 0.8])).tolist() == [1, 1]


def test_wilcoxon_is_exact_with_tied_sizes():
    # Ranks 1.5, 1.5, 3, 4, with one 1.5 negative: 3 of the 16 signings are as extreme on each side.
    assert wilcoxon(np.array([[1, -1, 2, 3, 0, 0.0]])).tolist() == [6 / 16]


@pytest.mark.parametrize("units", [7, 10, 14, 24, 50, 51])
def test_each_pair_gets_the_p_that_scipy_gives_it_alone(units):
    rng = np.random.default_rng(units)
    untied = rng.normal(0.4, 1, units)
    with_zeros = untied * (np.arange(units) % 4 > 0)
    tied_below_one = rng.choice([-0.5, 0.25, 0.5], units)
    rows = np.array([untied, with_zeros, tied_below_one, rng.integers(1, 4, units)])
    assert wilcoxon(rows) == pytest.approx([stats.wilcoxon(row[row != 0]).pvalue for row in rows])


def test_thirteen_tied_differences_get_an_exact_p():
    # With equal sizes it is the sign test: 1 + 13 + 78 signings have at most two negatives.
    assert wilcoxon(np.array([[1.0] * 11 + [-1.0] * 2])).tolist() == [2 * 92 / 2**13]


@pytest.mark.parametrize("extra", [3, -3])
def test_one_tie_of_either_sign_among_fourteen_gives_the_normal_approximation(extra):
    row = np.array([*range(1, 14), extra], float)
    expected = stats.wilcoxon(row, method="asymptotic").pvalue
    assert wilcoxon(row[np.newaxis]) == pytest.approx([expected])


def test_the_noise_of_summing_breaks_no_tie_in_the_ranks():
    deviations = np.array([[0.1, 0.3], [0.2, 0]])
    assert run_tests(deviations, families=np.array([0, 0])).mean_ranks == [1.5, 1.5]


def test_zero_differences_add_no_significance():
    assert wilcoxon(np.array([[0.0] * 36 + [1.0] * 4])).tolist() == [2 / 2**4]


def test_the_noise_of_summing_is_no_difference():
    assert wilcoxon(np.full((1, 20), 0.1 + 0.2 - 0.3)).tolist() == [1]


def test_a_unit_is_the_mean_of_its_instances():
    means = unit_means(np.array([[1.0], [5], [2]]), families=np.array([0, 1, 0]))
    assert means.tolist() == [[1.5], [5]]


def test_copies_of_a_matrix_add_no_evidence():
    deviations = np.random.default_rng(0).integers(0, 9, (8, 3)).astype(float)
    copied = run_tests(deviations.repeat(4, axis=0), families=np.arange(8).repeat(4))
    assert copied == run_tests(deviations)


def test_the_bootstrap_interval_is_that_of_a_normal_mean(monkeypatch):
    monkeypatch.setattr(statistics, "RESAMPLES", 20_000)
    sample = noise(400, 1)
    ((low, high),) = bootstrap(sample, np.arange(400))
    standard_error = sample.std() / 20
    errors = (np.array([low, high]) - sample.mean()) / standard_error
    assert errors == pytest.approx([-1.96, 1.96], abs=0.06)


def test_working_in_chunks_changes_nothing(monkeypatch):
    whole = run_tests(noise(8, 5))
    monkeypatch.setattr(statistics, "_CHUNK", 8 * 7)
    chunked = run_tests(noise(8, 5))
    assert chunked.pairs == whole.pairs
    assert np.array(chunked.intervals) == pytest.approx(np.array(whole.intervals))


@pytest.mark.parametrize(("limit", "enough"), [("_MOST_PAIRS", 6), ("_MOST_DIFFERENCES", 6 * 8)])
def test_with_too_many_pairs_only_those_of_the_best_are_tested(monkeypatch, limit, enough):
    monkeypatch.setattr(statistics, limit, enough)
    assert len(run_tests(noise(8, 4)).pairs) == 6
    monkeypatch.setattr(statistics, limit, enough - 1)
    tests = run_tests(noise(8, 4), best=2)
    assert [(pair.first, pair.second) for pair in tests.pairs] == [(2, 0), (2, 1), (2, 3)]
    assert "against the best one only" in tests.remark


@pytest.mark.parametrize(
    ("deviations", "remark"),
    [
        (np.zeros((9, 3)), "tie everywhere"),
        (np.eye(5), "at least 6"),
        (np.ones((9, 1)), "one variant"),
        (np.eye(9, 2), "three"),
    ],
)
def test_what_cannot_be_tested_gets_a_sentence(deviations, remark):
    tests = run_tests(deviations)
    assert remark in tests.remark
    assert "nan" not in repr(tests)
