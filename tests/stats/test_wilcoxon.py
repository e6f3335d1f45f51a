from itertools import product

import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

import stats


def test_demsars_worked_example(auc):
    result = stats.wilcoxon(auc["C4.5+m"], auc["C4.5"])
    assert (result.r_plus, result.r_minus, result.statistic) == (93, 12, 12)
    assert result.p_value == 0.0078125


def test_one_of_an_odd_number_of_zeros_is_dropped_before_ranking(auc):
    result = stats.wilcoxon(auc["C4.5+cf"], auc["C4.5"])
    assert (result.n, result.statistic) == (13, 43)


@given(
    st.lists(st.sampled_from([-np.inf, -3, -2, -1, 1, 2, 3, 4, np.inf]), min_size=1, max_size=7),
    st.sampled_from([0, 2, 4, 200]),
)
def test_the_exact_p_value_counts_sign_flips(gaps, zeros):
    ranks = scipy.stats.rankdata(np.abs(gaps)) + zeros
    observed = ranks @ np.sign(gaps)
    flips = np.array(list(product([-1, 1], repeat=len(gaps)))) @ ranks
    a = np.array(gaps + [0] * zeros)
    for alternative, extreme in {
        "less": flips <= observed,
        "greater": flips >= observed,
        "two-sided": abs(flips) >= abs(observed),
    }.items():
        result = stats.wilcoxon(a, np.zeros(len(a)), alternative=alternative)
        assert result.p_value == pytest.approx(extreme.mean())


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_dropping_zeros_matches_scipy(alternative, rng):
    a, b = rng.integers(8, size=(2, 80))
    result = stats.wilcoxon(a, b, zeros="drop", alternative=alternative)
    assert not result.exact
    assert result.p_value == pytest.approx(scipy.stats.wilcoxon(a, b, alternative=alternative)[1])


def test_equal_infinities_are_a_zero_difference():
    assert stats.wilcoxon([np.inf, 1, 5], [np.inf, 2, 3]) == stats.wilcoxon([0, 1, 5], [0, 2, 3])


def test_a_large_exact_test_is_close_to_the_normal_one(rng):
    a, b = rng.normal(size=(2, 300))
    exact = stats.wilcoxon(a, b, method="exact")
    assert exact.exact
    assert exact.p_value == pytest.approx(stats.wilcoxon(a, b).p_value, abs=0.002)
