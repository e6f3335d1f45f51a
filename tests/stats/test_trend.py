import numpy as np
import pytest
import scipy.stats

import stats


def test_page_without_its_continuity_correction_matches_scipy(rng):
    table = rng.normal(size=(12, 5))
    expected = scipy.stats.page_trend_test(table, method="asymptotic")
    result = stats.page_trend(table, continuity_correction=False)
    assert (result.statistic, result.p_value) == pytest.approx(
        (expected.statistic, expected.pvalue)
    )


def test_the_published_z_has_the_number_of_problems_under_the_root(rng):
    result = stats.page_trend(rng.integers(4, size=(12, 5)), tie_correction=False)
    assert result.z == pytest.approx(
        (12 * (result.statistic - 0.5) - 3 * 12 * 5 * 36) / (30 * 48**0.5)
    )


def test_problems_that_tie_throughout_change_nothing(rng):
    table = rng.normal(size=(8, 4))
    assert stats.page_trend(np.vstack([table, np.ones((5, 4))])).z == stats.page_trend(table).z
    assert stats.page_trend(np.ones((5, 4))).p_value == 1


def test_a_decreasing_trend_is_an_increasing_one_read_backwards(rng):
    table = rng.normal(size=(8, 4))
    assert stats.page_trend(table, trend="decreasing") == stats.page_trend(table[:, ::-1])


@pytest.mark.parametrize("variance", ["swap", "published"])
def test_the_algorithm_whose_lead_grows_converges_faster(variance, rng):
    slow = 10 - rng.random((15, 8)).cumsum(axis=1) / 10
    fast = 10 - rng.random((15, 8)).cumsum(axis=1)
    result = stats.page_convergence(fast, slow, variance=variance)
    assert (
        result.p_value
        < 0.001
        < 0.999
        < stats.page_convergence(slow, fast, variance=variance).p_value
    )
    assert stats.page_convergence(-fast, -slow, direction="maximize", variance=variance) == result


def test_reaching_the_optimum_early_is_credited_rather_than_punished():
    early, late = [[9, 2, 0, 0, 0, 0, 0, 0]] * 8, [[9, 8, 6, 5, 4, 2, 1, 0]] * 8
    assert stats.page_convergence(early, late).p_value > 0.5
    rising, falling = np.arange(1, 9), np.arange(8, 0, -1)
    assert stats.page_convergence(early, late, optimum=0).statistic == 8 * rising @ rising
    assert stats.page_convergence(late, early, optimum=[0] * 8).statistic == 8 * rising @ falling


def test_reaching_the_optimum_together_or_never_needs_no_correction():
    a, b = [[9, 3, 0, 0], [9, 5, 4, 3]], [[8, 6, 0, 0], [7, 6, 2, 2]]
    assert stats.page_convergence(a, b, optimum=0) == stats.page_convergence(a, b)
