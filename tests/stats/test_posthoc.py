from typing import get_args

import numpy as np
import pytest
import scipy.stats

import stats
from stats._posthoc import PairTest

every_test = pytest.mark.parametrize("test", get_args(PairTest))


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
@pytest.mark.parametrize("n", [12, 70])
@pytest.mark.parametrize(
    ("test", "single"),
    [("t", stats.paired_t), ("sign", stats.sign_test), ("wilcoxon", stats.wilcoxon)],
)
def test_many_pairs_at_once_equal_each_alone(test, single, n, alternative, rng):
    table = rng.integers(5, size=(n, 5)) / 10
    expected = [single(table[:, 2], rival, alternative=alternative).p_value for rival in table.T]
    p_values = stats.control_p_values(table, 2, test=test, alternative=alternative)
    assert p_values == pytest.approx(expected)


@every_test
def test_less_means_that_the_control_is_lower(test, rng):
    table = rng.normal(size=(30, 3)) + np.array([-3, 0, 3])
    less = stats.control_p_values(table, 1, test=test, alternative="less")
    greater = stats.control_p_values(table, 1, test=test, alternative="greater")
    assert (less < 0.05).tolist() == [False, False, True]
    assert (greater < 0.05).tolist() == [True, False, False]


@every_test
def test_an_all_tied_table_gives_ones(test):
    assert stats.control_p_values(np.full((6, 3), 0.1), 0, test=test).tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("test", "omnibus"),
    [("aligned", stats.aligned_ranks), ("conover", stats.iman_davenport), ("quade-t", stats.quade)],
)
def test_on_two_algorithms_the_pair_test_is_the_omnibus_test(test, omnibus, rng):
    table = rng.integers(9, size=(15, 2))
    assert stats.control_p_values(table, 0, test=test)[1] == pytest.approx(omnibus(table).p_value)


def test_quades_published_variance_is_right_for_three_algorithms(rng):
    table = rng.normal(size=(15, 3))
    published = stats.control_p_values(table, 0, test="quade-published")
    assert published == pytest.approx(stats.control_p_values(table, 0, test="quade"))


def test_conover_does_not_take_three_agreeing_problems_for_certainty():
    p_values = stats.control_p_values([[1, 2, 3]] * 3, 0, test="conover")
    assert p_values == pytest.approx([1, 1 / 36, 1 / 36])


def test_exact_pairs_use_the_problems_that_both_have():
    nan = np.nan
    table = [[1, 2, 3, nan], [1, nan, 3, nan], [nan, 1, nan, 2], [nan] * 4, [5, nan, nan, nan]]
    expected = [1, stats.exact_rank_sum_p(1, 3, 1), stats.exact_rank_sum_p(3, [3, 2], [1, 1]), 1]
    assert stats.control_p_values(table, 0, test="exact") == pytest.approx(expected)


def test_a_wide_and_long_table_is_tested_in_pieces(rng):
    table = rng.normal(size=(3000, 400))
    expected = scipy.stats.ttest_rel(table[:, :1], table[:, 1:]).pvalue
    assert stats.control_p_values(table, 0, test="t")[1:] == pytest.approx(expected)
