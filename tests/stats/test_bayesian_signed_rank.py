import numpy as np
import pytest

import stats


def chances(a, b, **options):
    result = stats.bayesian_signed_rank(a, b, **{"draws": 10_000, **options})
    return result.left, result.rope, result.right


def by_definition(rng, gaps, margin, draws=10_000):
    """Benavoli et al. (2017), with a weight for every problem and a term for every pair."""
    gaps = np.append(gaps, 0)
    weights = rng.dirichlet([1] * (len(gaps) - 1) + [0.5], draws)
    means = np.add.outer(gaps, gaps) / 2
    left, right = (
        (weights @ np.heaviside(side * means - margin, 0.5) * weights).sum(axis=1)
        for side in (-1, 1)
    )
    return np.column_stack([left, 1 - left - right, right])


@pytest.mark.parametrize("n", [2, 12, 300])
@pytest.mark.parametrize("margin", [0, 2])
@pytest.mark.parametrize("has_ties", [False, True])
def test_the_posterior_is_that_of_the_definition(rng, n, margin, has_ties):
    gaps = rng.normal(margin, 3, n).round(0 if has_ties else 9)
    result = stats.bayesian_signed_rank(np.zeros(n), gaps, margin=margin, draws=10_000)
    ours, expected = result.sample(10_000), by_definition(rng, gaps, margin)
    assert ours.mean(axis=0) == pytest.approx(expected.mean(axis=0), abs=0.015 / n**0.5)
    assert ours.std(axis=0) == pytest.approx(expected.std(axis=0), rel=0.05, abs=1e-9)
    largest = np.bincount(expected.argmax(axis=1), minlength=3) / len(expected)
    assert (result.left, result.rope, result.right) == pytest.approx(largest, abs=0.025)


def test_left_means_that_a_is_higher():
    a, b = np.arange(20) + 5.0, np.arange(20)
    assert chances(a, b, margin=1) == (1, 0, 0)
    assert chances(b, a, margin=1) == (0, 0, 1)
    assert chances(a, b, margin=6) == (0, 1, 0)


def test_equal_scores_favour_neither():
    scores = [1, 2, np.inf]
    assert chances(scores, scores) == (0.5, 0, 0.5)
    assert chances(scores, scores, margin=1e-9) == (0, 1, 0)


def test_agrees_with_baycomp_where_decimals_fall_on_the_margin(auc):
    """The expected values are from baycomp 1.0.3, with 20,000 samples."""
    found = chances(auc["C4.5"], auc["C4.5+cf"], margin=0.01, draws=50_000)
    assert found == pytest.approx((0.117, 0.694, 0.189), abs=0.012)


@pytest.mark.parametrize("huge", [np.inf, 1.7e308])
def test_a_failure_differs_by_more_than_any_score(huge):
    def table(failure):
        return [failure, failure, 0, 1, 2, 3], [0, 0, failure, 1.5, 7, 3]

    assert chances(*table(huge), margin=1) == pytest.approx(
        chances(*table(1e3), margin=1), abs=0.03
    )


def test_ten_thousand_problems_keep_their_rare_differences():
    gaps = np.append(np.linspace(-0.5, 0.5, 9_997), [9, 9, 9])
    result = stats.bayesian_signed_rank(np.zeros(10_000), gaps, margin=1, draws=100)
    right = result.sample(10_000)[:, 2]
    assert result.rope == 1
    assert (right.mean(), right.std()) == pytest.approx((6e-4, 2e-4 * 3**0.5), rel=0.05)


@pytest.mark.parametrize("margin", [-1, np.nan, np.inf, "1%", None])
def test_a_bad_margin_is_refused(margin):
    with pytest.raises(ValueError, match="margin must be a finite number of at least 0"):
        stats.bayesian_signed_rank([1, 2], [2, 3], margin=margin)
