import numpy as np
import pytest
from scipy import stats as scipy_stats


def test_each_is_compared_with_the_best_mean_by_a_paired_t_test(decide):
    table = np.array([1.5, 0, 0.05]) + np.random.default_rng(0).standard_normal((20, 3))
    ((loser, drop),) = decide("t-race", table).items()
    leader = table.mean(axis=0).argmin()
    assert (loser, drop.rival) == (0, str(leader))
    expected = scipy_stats.ttest_rel(table[:, 0], table[:, leader]).pvalue
    assert drop.evidence["p_value"] == pytest.approx(expected)
    assert drop.evidence["mean_difference"] == pytest.approx(
        np.mean(table[:, 0] - table[:, leader])
    )


def test_the_mean_counts_where_ranks_say_otherwise(decide):
    table = ([[1, 2]] * 3 + [[100, 2]]) * 15
    assert set(decide("t-race", table)) == {0}
    assert set(decide("bayesian", table)) == {1}
