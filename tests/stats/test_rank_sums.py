from itertools import permutations

import numpy as np
import pytest

import stats


def counted(parts):
    """The distribution in exact integer arithmetic, from the ranks that two algorithms can take."""
    ways = np.array([1], dtype=object)
    for k, n in parts:
        gaps = [a - b + k - 1 for a, b in permutations(range(k), 2)]
        for _ in range(n):
            ways = np.convolve(ways, np.bincount(gaps).astype(object))
    return (ways / ways.sum()).astype(float)


@pytest.mark.parametrize(
    "parts", [[(2, 7)], [(3, 2)], [(12, 9), (10, 1)], [(22, 100)], [(40, 30), (30, 30)]]
)
def test_the_distribution_is_accurate_far_into_the_tail(parts):
    probabilities = stats.rank_sum_distribution(*zip(*parts, strict=True))[1]
    assert probabilities == pytest.approx(counted(parts), rel=1e-9, abs=0)


def test_two_algorithms_on_many_problems_give_the_sign_test():
    a = np.arange(5000) < 3000
    expected = stats.sign_test(a, ~a).p_value
    assert stats.exact_rank_sum_p(1000, 2, 5000) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(("k", "n", "d", "p"), [(5, 5, 11, 0.0326), (10, 50, 60, 0.0492)])
def test_p_values_of_eisinga_table_4(k, n, d, p):
    assert round(stats.exact_rank_sum_p(d, k, n), 4) == p


def test_the_printed_mid_p_is_that_of_one_below_the_critical_difference():
    assert stats.exact_rank_sum_p(10, 5, 5, mid_p=True) == pytest.approx(0.0440, abs=1e-4)


def test_incomplete_table_of_eisinga_table_6():
    assert round(11 * stats.exact_rank_sum_p(37, 12, 9), 3) == 0.174
    assert round(11 * stats.exact_rank_sum_p(46, [12, 10], [9, 1]), 3) == 0.038


def test_a_half_integer_takes_the_mean_of_its_neighbours():
    assert stats.exact_rank_sum_p(0, 3, 2) == 1
    assert stats.exact_rank_sum_p(-0.5, 3, 2) == pytest.approx((1 + 26 / 36) / 2)


def test_one_sided_p_values_follow_the_sign():
    assert stats.exact_rank_sum_p(-4, 3, 2, alternative="less") == pytest.approx(1 / 36)
    assert stats.exact_rank_sum_p(-4, 3, 2, alternative="greater") == pytest.approx(1)
