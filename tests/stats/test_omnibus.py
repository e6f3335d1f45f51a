import math

import numpy as np
import pytest
import scipy.stats

import stats

ON_RANKS = [stats.friedman, stats.iman_davenport, stats.aligned_ranks, stats.quade]


def test_demsars_worked_example(auc_as_ranked):
    assert round(stats.friedman(auc_as_ranked, tie_correction=False).statistic, 2) == 9.28
    result = stats.iman_davenport(auc_as_ranked, tie_correction=False)
    assert (round(result.statistic, 2), result.df) == (3.69, (3, 39))


def test_friedman_corrects_for_ties_like_scipy(auc):
    expected = scipy.stats.friedmanchisquare(*auc.to_numpy().T)
    assert stats.friedman(auc).p_value == pytest.approx(expected.pvalue)


def test_friedman_on_two_algorithms_is_the_normal_sign_test():
    assert stats.friedman([[0, 1]] * 12 + [[1, 0]] * 4 + [[1, 1]]).statistic == (12 - 4) ** 2 / 16


def test_quade_on_two_algorithms_is_a_t_test_on_signed_ranks(rng):
    table = rng.normal(size=(12, 2))
    gaps = table[:, 0] - table[:, 1]
    expected = scipy.stats.ttest_1samp(np.sign(gaps) * scipy.stats.rankdata(abs(gaps)), 0)
    assert stats.quade(table).p_value == pytest.approx(expected.pvalue)


def test_aligned_ranks_by_hand():
    # Ranks [[3, 4], [1, 6], [5, 2]]: sums 9 and 12, and within-problem squares of 17.5.
    assert stats.aligned_ranks([[0, 1], [0, 6], [4, 0]]).statistic == pytest.approx(4.5 / 17.5)


@pytest.mark.parametrize("test", [*ON_RANKS, stats.repeated_measures_anova])
@pytest.mark.parametrize("table", [np.zeros((5, 3)), [[0.1] * 3, [0.7] * 3, [1e9] * 3]])
def test_an_all_tied_table_shows_no_difference(test, table):
    assert (test(table).statistic, test(table).p_value) == (0, 1)


@pytest.mark.parametrize("test", [stats.iman_davenport, stats.quade])
def test_perfect_agreement_gets_its_exact_probability(test):
    assert test([[1, 2, 3]] * 3).statistic == math.inf
    assert test([[1, 2, 3]] * 3).p_value == pytest.approx(1 / 36)
    assert test([[1, 1, 3]] * 3).p_value == pytest.approx(1 / 9)


@pytest.mark.parametrize("test", ON_RANKS)
def test_an_algorithm_that_always_fails_is_noticed(test, rng):
    table = rng.normal(size=(20, 3))
    table[:, 2] = np.inf
    assert test(table).p_value < 1e-4


@pytest.mark.parametrize("corrected", [False, True])
@pytest.mark.parametrize("scale", [1, 1e200, 1e-200])
def test_anova_on_two_algorithms_is_the_paired_t_test(corrected, scale, rng):
    table = rng.normal(size=(9, 2))
    result = stats.repeated_measures_anova(scale * table, sphericity_correction=corrected)
    assert result.p_value == pytest.approx(scipy.stats.ttest_rel(*table.T).pvalue)


@pytest.mark.parametrize("n", [3, 20])
def test_the_sphericity_correction_is_greenhouse_and_geissers(n, rng):
    table = rng.normal(size=(n, 5)) * [5, 1, 1, 1, 1]
    centring = np.eye(5) - 1 / 5
    eigenvalues = np.linalg.eigvalsh(centring @ np.cov(table.T) @ centring)
    df = eigenvalues.sum() ** 2 / (eigenvalues**2).sum()
    result = stats.repeated_measures_anova(table, sphericity_correction=True)
    assert result.df == pytest.approx((df, df * (n - 1)))
