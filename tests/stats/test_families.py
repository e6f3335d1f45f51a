import math

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import stats


def test_demsars_worked_comparison_with_a_control(auc_as_ranked):
    frame = stats.against_control(auc_as_ranked, "C4.5")
    assert frame.b.tolist() == ["C4.5+m", "C4.5+cf", "C4.5+m+cf"]
    assert (-frame.statistic).tolist() == pytest.approx([2.342, 0.512, 2.416], abs=0.001)
    assert frame.p_value.round(3).tolist() == [0.019, 0.608, 0.016]  # Printed 0.607.
    assert (frame.adjusted_p_value < 0.05).tolist() == [True, False, True]


def test_bonferroni_dunn_finds_one_difference_in_demsars_example(auc_as_ranked):
    frame = stats.bonferroni_dunn(auc_as_ranked, "C4.5")
    assert frame.b[frame.adjusted_p_value < 0.05].tolist() == ["C4.5+m+cf"]


def test_nemenyi_finds_differences_in_demsars_example_only_at_ten_percent(auc_as_ranked):
    adjusted = stats.nemenyi(auc_as_ranked).adjusted_p_value
    assert ((adjusted < 0.05).sum(), (adjusted < 0.1).sum()) == (0, 2)


@pytest.mark.parametrize("names", [["z", "NA", "a"], [3, "x", 1.5], [("a", 1), ("b", 2), ("a", 2)]])
def test_pairs_keep_the_labels_and_order_of_the_columns(names, rng):
    frame = stats.all_pairs(pd.DataFrame(rng.normal(size=(5, 3)), columns=names))
    assert list(frame)[:4] == ["a", "b", "p_value", "adjusted_p_value"]
    assert frame.a.tolist() == [names[0], names[0], names[1]]
    assert frame.b.tolist() == [names[1], names[2], names[2]]


def test_a_control_is_a_label_before_it_is_a_position(rng):
    table = pd.DataFrame(rng.normal(size=(5, 3)), columns=[10, 20, 0])
    assert set(stats.against_control(table, 0).a) == {0}
    assert set(stats.against_control(table, 1).a) == {20}


@pytest.mark.parametrize(("k", "n"), [(2, 2), (3, 2), (4, 10), (30, 40)])
def test_tukey_matches_scipys_studentized_range(k, n, rng):
    frame = stats.tukey(rng.normal(size=(n, k)) + np.linspace(0, 2, k)).iloc[:24:3]
    distribution = scipy.stats.studentized_range(k, (k - 1) * (n - 1))
    expected = distribution.sf(math.sqrt(2) * frame.statistic.abs())
    assert frame.adjusted_p_value.tolist() == pytest.approx(expected, rel=1e-5, abs=1e-9)


@pytest.mark.parametrize("shift", [0.1, 3, 1e6])
@pytest.mark.parametrize("test", [stats.tukey, lambda table: stats.dunnett(table, 0)])
def test_on_two_algorithms_tukey_and_dunnett_are_the_paired_t_test(test, shift, rng):
    table = rng.normal(size=(9, 2)) + np.array([0, shift])
    row, expected = test(table).iloc[0], stats.paired_t(*table.T)
    assert row.adjusted_p_value == pytest.approx(expected.p_value, rel=1e-5, abs=0)
    assert (row.low, row.high) == pytest.approx(expected.interval(), rel=1e-5)


def test_dunnett_matches_the_multivariate_t_distribution(rng):
    row = stats.dunnett(rng.normal(size=(6, 4)) + np.array([0, 1.5, 0, 0]), 0).iloc[0]
    bound = np.full(3, abs(row.statistic))
    distribution = scipy.stats.multivariate_t(shape=(np.eye(3) + 1) / 2, df=15)
    inside = distribution.cdf(bound, lower_limit=-bound, maxpts=100_000, random_state=1)
    assert row.adjusted_p_value == pytest.approx(1 - inside, abs=1e-4)


def test_tukey_uses_the_pairing(auc):
    frame = stats.tukey(auc)
    assert (frame.high - frame.difference).tolist() == pytest.approx([0.0185] * 6, abs=5e-5)


def test_without_noise_equal_means_get_one_and_others_zero():
    assert stats.tukey([[1, 1, 4], [2, 2, 5]]).adjusted_p_value.tolist() == [1, 0, 0]
