import math

import numpy as np
import pytest
import scipy.stats

import stats

alternatives = pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])


@alternatives
@pytest.mark.parametrize("scale", [1, 1e300, 1e-300])
def test_paired_t_matches_scipy_on_any_scale(alternative, scale, rng):
    a, b = rng.normal(size=(2, 9))
    expected = scipy.stats.ttest_rel(a, b, alternative=alternative)
    result = stats.paired_t(scale * a, scale * b, alternative=alternative)
    assert (result.statistic, result.p_value) == pytest.approx(tuple(expected))


def test_the_interval_matches_scipy(rng):
    a, b = rng.normal(size=(2, 9))
    expected = scipy.stats.ttest_rel(a, b).confidence_interval(0.9)
    assert stats.paired_t(a, b).interval(0.9) == pytest.approx(tuple(expected))


def test_relative_differences_divide_by_the_mean_size():
    expected = scipy.stats.ttest_1samp([-1, 0, 2 / 3, 1], 0)
    result = stats.paired_t([1, 0, 200, -1], [3, 0, 100, -3], relative=True)
    assert result.statistic == pytest.approx(expected.statistic)


@alternatives
@pytest.mark.parametrize("test", [stats.paired_t, stats.sign_test, stats.wilcoxon])
def test_identical_scores_speak_for_neither_side(test, alternative):
    assert test([0.1, 5, 7], [0.1, 5, 7], alternative=alternative).p_value == 1


@pytest.mark.parametrize(("alternative", "p"), [("two-sided", 0), ("less", 0), ("greater", 1)])
def test_a_constant_difference_is_certain(alternative, p):
    result = stats.paired_t([0, 0, 0], [0.1, 0.1, 0.1], alternative=alternative)
    assert (result.statistic, result.p_value) == (-math.inf, p)


@alternatives
@pytest.mark.parametrize("above", [0, 3, 5, 10])
def test_the_sign_test_is_binomial_on_the_untied_problems(above, alternative):
    a, b = [2] * above + [0] * (10 - above) + [np.inf] * 3, [1] * 10 + [np.inf] * 3
    expected = scipy.stats.binomtest(above, 10, alternative=alternative).pvalue
    assert stats.sign_test(a, b, alternative=alternative).p_value == pytest.approx(expected)


def test_demsars_11_wins_of_14_are_significant_only_one_sided(auc):
    result = stats.sign_test(auc["C4.5+m"], auc["C4.5"], ties="split")
    assert (result.statistic, result.n, round(result.p_value, 4)) == (11, 14, 0.0574)


def test_critical_wins_agree_with_the_test():
    for n in range(1, 30):
        p_values = [
            stats.sign_test(np.arange(n) < w, [0.5] * n, alternative="greater").p_value
            for w in range(n + 1)
        ]
        assert stats.sign_critical_wins(n) == sum(p > 0.025 for p in p_values)
