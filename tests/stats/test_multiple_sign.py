from itertools import permutations, product

import numpy as np
import pytest

import stats
from stats._multiple_sign import MultipleSignCritical


def test_the_critical_values_for_three_rivals_and_24_problems():
    assert [stats.multiple_sign_critical(3, 24, alpha=a).critical for a in (0.05, 0.1)] == [6, 7]


def test_too_few_problems_never_reject():
    assert stats.multiple_sign_critical(2, 5) == MultipleSignCritical(-1, 0.0, True)


def test_the_size_equals_an_enumeration_of_all_rankings():
    tables = np.array(list(product(permutations(range(3)), repeat=6)))
    smallest = (tables[:, :, 1:] < tables[:, :, :1]).sum(axis=1).min(axis=1)
    result = stats.multiple_sign_critical(2, 6, alpha=0.2)
    assert (result.critical, result.size) == (1, pytest.approx((smallest <= 1).mean()))


def test_the_sampled_size_of_a_large_field_agrees_with_a_simulation(rng):
    result = stats.multiple_sign_critical(12, 20)
    tables = rng.random((40_000, 20, 13), dtype=np.float32)
    smallest = (tables[:, :, 1:] < tables[:, :, :1]).sum(axis=1).min(axis=1)
    assert not result.exact
    assert result.size == pytest.approx((smallest <= result.critical).mean(), abs=0.003)
    assert (smallest <= result.critical + 1).mean() > 0.05


@pytest.mark.parametrize("alternative", ["two-sided", "less"])
def test_with_one_rival_it_is_the_sign_test(alternative, rng):
    table = rng.normal(size=(20, 2)) + np.array([0, 1])
    frame = stats.multiple_sign_test(table, 0, alternative=alternative)
    expected = stats.sign_test(*table.T, alternative=alternative).p_value
    assert frame.adjusted_p_value[0] == pytest.approx(expected)


def test_ties_and_losses_are_no_evidence():
    frame = stats.multiple_sign_test([[1, 1, 0, 2]] * 12, 0, alternative="less")
    assert (frame.adjusted_p_value < 0.05).tolist() == [False, False, True]
    assert frame.ties.tolist() == [12, 0, 0]
