import numpy as np
import pytest
from scipy import stats as scipy_stats

from stats._mann_whitney import mann_whitney_rows


@pytest.mark.parametrize(("m", "n", "method"), [(30, 25, "asymptotic"), (9, 5, "exact")])
def test_it_agrees_with_scipy(rng, m, n, method):
    a, b = rng.normal(size=(20, m)), rng.normal(0.5, size=(20, n))
    a, b = (a.round(1), b.round(1)) if method == "asymptotic" else (a, b)
    expected = scipy_stats.mannwhitneyu(a, b, axis=1, method=method)
    z, p_values = mann_whitney_rows(a, b)
    assert p_values == pytest.approx(expected.pvalue)
    assert (np.sign(z) == np.sign(expected.statistic - m * n / 2)).all()


def test_few_tied_runs_get_the_p_value_of_all_permutations(rng):
    def rank_sum(x, y, axis):
        return scipy_stats.rankdata(np.concatenate([x, y], axis), axis=axis)[..., :4].sum(axis)

    a, b = rng.integers(0, 3, (10, 4)), rng.integers(1, 4, (10, 6))
    expected = scipy_stats.permutation_test((a, b), rank_sum, axis=1, vectorized=True)
    assert mann_whitney_rows(a * 1.0, b * 1.0)[1] == pytest.approx(expected.pvalue)
