import numpy as np
import pytest
from scipy import integrate

import stats


@pytest.mark.parametrize(("wins", "losses"), [(0, 0), (1, 0), (0, 9), (30, 10), (200, 220)])
def test_it_is_the_likelihood_ratio_averaged_over_chances_above_a_half(wins, losses):
    expected, _ = integrate.quad(lambda p: 2 * (2 * p) ** wins * (2 - 2 * p) ** losses, 0.5, 1)
    assert stats.sign_e_value(wins, losses) == pytest.approx(expected)


def test_a_fair_problem_leaves_its_expectation_unchanged():
    wins, losses = np.indices((60, 60))
    after = (stats.sign_e_value(wins + 1, losses) + stats.sign_e_value(wins, losses + 1)) / 2
    assert after == pytest.approx(stats.sign_e_value(wins, losses))


def test_lopsided_counts_stay_finite():
    assert stats.sign_e_value(10**6, 0) == pytest.approx(1e300)
    assert 0 <= stats.sign_e_value(0, 10**6) < 1e-5


@pytest.mark.parametrize("count", [-1, 0.5, np.nan, np.inf])
def test_counts_must_be_whole(count):
    with pytest.raises(ValueError, match="losses must be whole numbers"):
        stats.sign_e_value(3, [1, count])
