"""Summaries, curves, comparisons and labels, on cases worked by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from runner.analysis.comparison import compare
from runner.analysis.curves import profile
from runner.analysis.labels import labels
from runner.analysis.results import MISSING, Results
from runner.analysis.summary import below_known, non_dominated, summarise
from runner.reference import BestKnown, best_known, paper
from solvers import InputError
from solvers.algorithms.registry import BUILT_IN
from solvers.model.variant import Variant
from storage.results import FAILED, ListedInstance

CAPACITY = 4
KNOWN = {"f0": BestKnown(6, "a paper"), "f1": BestKnown(6, "a paper")}


def results(setups, seconds=1.0):
    """From setups by instance, variant and, if there are several, repeat."""
    setups = np.atleast_3d(np.array(setups, np.int32))
    instances = [
        ListedInstance(f"i{n}", 5, 9, CAPACITY, f"d{n}", f"f{n}", f"m{n}", None)
        for n in range(len(setups))
    ]
    variants = [Variant(f"a{n}", "1", None, "{}", None) for n in range(setups.shape[1])]
    times, unverified = np.full(setups.shape, seconds), np.zeros(setups.shape, bool)
    return Results(instances, variants, setups, setups - CAPACITY, times, unverified, times)


def full_labels(variants):
    return [label.full for label in labels(variants)]


def test_each_figure_of_a_cell_is_a_mean_over_the_instances():
    cells = summarise(results([[[10, 12], [11, 11]], [[20, 20], [25, 21]]])).cells
    by_variant = {
        "instances": [2, 2],
        "deviation_percent": [(10 + 0) / 2, (10 + 15) / 2],
        "mean_switches": [11.5, 13],
        "best_switches": [11, 12],
        "spread_switches": [math.sqrt(2) / 2, math.sqrt(8) / 2],
        "mean_seconds": [1, 1],
        "best_percent": [100, 50],
        "verified": [True, True],
        "mean_wall_seconds": [1, 1],
    }
    for figure, expected in by_variant.items():
        assert [getattr(cell, figure) for cell in cells] == pytest.approx(expected), figure


def test_one_repeat_has_no_spread():
    assert summarise(results([[10]])).cells[0].spread_switches is None


def test_only_instances_that_every_variant_finished_are_compared():
    summary = summarise(results([[10, 11], [10, MISSING], [FAILED, 10]]))
    assert [cell.deviation_percent for cell in summary.cells] == [0, 10]


def test_a_variant_that_failed_and_finished_nothing_is_dropped():
    summary = summarise(results([[10, FAILED], [10, MISSING]]))
    assert [label.full for label in summary.dropped] == ["a1"]
    assert [cell.instances for cell in summary.cells] == [2]


@pytest.mark.parametrize("setups", [[[MISSING, 10]], [[FAILED]], [[[10, MISSING]]]])
def test_there_may_be_nothing_to_compare(setups):
    assert summarise(results(setups)).cells == []


def test_an_instance_that_needs_no_tool_has_no_deviation():
    assert summarise(results([[0, 0]])).deviations.tolist() == [[0, 0]]


def test_deviations_from_best_known_values():
    summary = summarise(results([[9], [12], [30]]), KNOWN)
    assert summary.deviations.ravel().tolist() == [-10, 20]
    assert summary.unreferenced == 1


def test_only_a_result_with_fewer_switches_is_below_the_best_known():
    found = below_known(results([[9, 12], [10, FAILED], [5, 5]]), KNOWN)
    assert [instance.name for instance in found] == ["i0"]


def test_all_published_figures_are_read():
    assert (len(best_known()), len(paper())) == (1724, 37 + 144)


def test_a_value_below_the_published_one_is_credited_to_its_sequence():
    credit = "a sequence in tlp-exp's best_known.csv; 195 in MarcoCarvalhoUFOP/ILS-SSP"
    assert best_known()["b501059a22a82b74"][:2] == (194, credit)


def test_the_front_keeps_equal_points_and_drops_beaten_ones():
    assert non_dominated([(1, 5), (2, 5), (3, 1), (3, 2), (1, 5), (0.5, 9)]) == [5, 0, 4, 2]


def test_a_profile_gives_the_share_at_or_below_each_deviation():
    steps, shares = profile(np.array([0, 5, 0, 2.0]))
    assert (steps.tolist(), shares.tolist()) == ([0, 2, 5], [50, 75, 100])


@pytest.fixture
def compared():
    a = results([[10, 9]] * 7 + [[9, MISSING]], seconds=1)
    b = results([[12, 9]] * 6 + [[10, 8]] * 2, seconds=4)
    return compare(a, b)


def test_compare_counts_wins_ties_and_losses(compared):
    records = [match[:5] for match in [*compared.variants, compared.overall]]
    assert records == [("a0", 8, 7, 1, 0), ("a1", 7, 0, 6, 1), ("all", 15, 7, 7, 1)]


def test_compare_counts_one_setup_in_a_thousand():
    overall = compare(results([[1000], [1001]]), results([[1001], [1000]])).overall
    assert (overall.wins, overall.ties, overall.losses) == (1, 0, 1)


def test_compare_counts_the_pairs_that_lack_a_result(compared):
    assert compared.unfinished == 1


def test_compare_gives_means_and_the_ratio_of_times(compared):
    match = compared.variants[0]
    assert (match.mean_switches_a, match.mean_switches_b, match.time_ratio) == (5.875, 7.5, 0.25)


def test_compare_corrects_p_among_the_variants(compared):
    assert [match.p for match in compared.variants] == [2 * 2 / 2**7, 1]


@pytest.mark.parametrize(("instances", "p"), [(5, None), (6, 2 / 2**6)])
def test_compare_tests_only_with_six_instances(instances, p):
    found = compare(results([[10]] * instances), results([[11]] * instances))
    assert found.variants[0].p == found.overall.p == p


def test_compare_has_no_ratio_to_a_time_of_zero():
    assert compare(results([[10]]), results([[10]], seconds=0)).overall.time_ratio is None


def test_compare_pairs_by_content_whatever_the_order_and_revision():
    a = results([[10, 11], [12, 13]])
    b = a.select([1, 0], [1, 0])
    b = replace(b, variants=[replace(variant, revision="2") for variant in b.variants])
    assert compare(a, b).overall.ties == 4


def test_compare_pairs_each_copy_of_an_instance_once():
    twice = results([[10]]).select([0, 0], [0])
    assert compare(twice, twice).overall.pairs == 2
    assert compare(twice, results([[10]])).overall.pairs == 1


def test_compare_pairs_two_lone_variants():
    both = results([[10, 11]])
    (match,) = compare(both.select([0], [0]), both.select([0], [1])).variants
    assert (match.variant, match.wins) == ("a0 against a1", 1)


@pytest.mark.parametrize(
    ("instances", "variants", "message"),
    [([1], [0], "no instance in common"), ([0], [1, 2], "no variant"), ([0], [0], "finished")],
)
def test_compare_refuses_experiments_with_nothing_to_pair(instances, variants, message):
    whole = results([[MISSING, 10, 10], [10, 10, 10]])
    with pytest.raises(InputError, match=message):
        compare(whole.select([0], [0]), whole.select(instances, variants))


def test_labels_name_theta_only_where_it_varies():
    geni = BUILT_IN["geni"].variant
    usual = [geni("d1", {}, None), geni("d4", {}, None)]
    assert full_labels(usual) == ["GENI d1", "GENI d4"]
    varied = [*usual, geni("d4", {"theta": 1}, None)]
    assert full_labels(varied) == ["GENI d1", "GENI d4 θ=0.25", "GENI d4 θ=1.0"]


def test_labels_use_the_symbol_that_a_parameter_declares(monkeypatch):
    (size,) = BUILT_IN["geni"].parameters
    geni = replace(BUILT_IN["geni"], parameters=(replace(size, symbol="π"),))
    monkeypatch.setitem(BUILT_IN, "geni", geni)
    assert full_labels([geni.variant("d1", {"p": 3}, None)]) == ["GENI d1 π=3"]


def test_labels_name_a_parameter_that_is_not_the_default():
    assert labels([BUILT_IN["geni"].variant("d1", {"p": 3}, None)]) == [("GENI p=3", "GENI d1 p=3")]


def test_labels_name_a_time_limit_only_where_it_varies():
    tempering = BUILT_IN["tempering"].variant
    variants = [tempering(None, {}, 1), tempering(None, {"evaluations": 9}, None)]
    assert full_labels(variants[:1]) == ["tempering"]
    assert full_labels(variants) == ["tempering 1 s", "tempering evaluations=9"]


def test_labels_tell_a_number_from_its_text():
    parameters = "{}", '{"k": 1}', '{"k": "1"}', '{"k": "one"}'
    variants = [Variant("mine", "1", None, text, None) for text in parameters]
    assert full_labels(variants) == ["mine", "mine k=1", 'mine k="1"', "mine k=one"]
